package rowkiln

import java.io.{DataOutputStream, File, FileInputStream, IOException}
import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.Files

import org.apache.spark.{SparkEnv, SparkException, SparkFiles, TaskContext, TaskKilledException}

/** Runs task.ts once. Its output goes to a file, so that one thread can feed it without a deadlock. */
case class NodeTask(job: Array[Byte]) {
  private class StoppedReading extends Exception

  def run(feed: (Frame => Unit) => Unit): Iterator[Frame] = {
    val context = TaskContext.get()
    def temporaryFile(): File = {
      val file = File.createTempFile("rowkiln", null, new File(SparkFiles.getRootDirectory()))
      context.addTaskCompletionListener[Unit](_ => file.delete())
      file
    }
    val (output, errors) = (temporaryFile(), temporaryFile())
    val node = SparkEnv.get.conf.get("spark.rowkiln.node", "node")
    val builder = new ProcessBuilder(node, SparkFiles.get("rowkiln-task.mjs")).redirectOutput(output).redirectError(errors)
    def fail(problem: String): Nothing =
      throw new SparkException(s"rowkiln: on executor ${SparkEnv.get.executorId}, $problem")
    val process =
      try builder.start()
      catch { case _: IOException => fail(s"`$node` can't be started; install Node there, or pass --conf spark.rowkiln.node=PATH") }
    context.addTaskCompletionListener[Unit](_ => process.destroyForcibly())

    val stdin = new DataOutputStream(process.getOutputStream)
    def writing(action: => Unit): Unit = {
      if (context.isInterrupted()) throw new TaskKilledException
      try action
      catch { case _: IOException => throw new StoppedReading }
    }
    try {
      writing(Frame(Frame.Job, context.partitionId(), job).writeTo(stdin))
      feed(frame => writing(frame.writeTo(stdin)))
      writing(stdin.close())
    } catch { case _: StoppedReading => } // It has met a LIMIT or a bad row, or its status tells of a crash.

    if (process.waitFor() != 0) {
      val said = new String(Files.readAllBytes(errors.toPath), UTF_8)
      System.err.println(said)
      fail(s"Node ended with status ${process.exitValue()}: ${"(?m)^(FATAL ERROR|\\w*Error)\\b.*".r.findFirstIn(said).getOrElse("")}")
    }
    val frames = new FileInputStream(output)
    context.addTaskCompletionListener[Unit](_ => frames.close())
    Frame.readAll(frames)
  }
}
