// This folder is the part of `rowkiln run --engine spark` that lives in Spark's JVMs. It knows nothing of SQL: it
// moves blocks of bytes between files, Node processes and shuffles. Its own messages start with "rowkiln: ".
package rowkiln

import java.io.{BufferedOutputStream, DataOutputStream}
import java.net.Socket
import java.nio.charset.StandardCharsets.UTF_8
import java.util.concurrent.Executors

import com.fasterxml.jackson.databind.ObjectMapper
import org.apache.spark.SparkContext

object Driver {
  /** Serves the rowkiln that listens on a loopback port, until it hangs up. */
  def main(args: Array[String]): Unit = {
    val Array(port, patience, taskScript) = args
    val socket = new Socket("127.0.0.1", port.toInt)
    socket.setTcpNoDelay(true)
    val out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream))
    def reply(frame: Frame): Unit = out.synchronized { frame.writeTo(out); out.flush() }
    def fail(message: String): Unit = reply(Frame(Frame.Failed, 0, message.getBytes(UTF_8)))
    def answering(action: => Unit): Unit =
      try { action; reply(Frame(Frame.Done, 0)) }
      catch { case error: Throwable => error.printStackTrace(); fail(error.toString) }

    out.write(sys.env("ROWKILN_TOKEN").getBytes(UTF_8))
    out.flush()
    lazy val sc = new SparkContext()
    lazy val session = new Session(sc, reply)
    val worker = Executors.newSingleThreadExecutor()
    worker.execute(() => answering {
      sc.addFile(taskScript)
      watchForExecutors(sc, patience.toInt, fail)
    })
    try {
      for (frame <- Frame.readAll(socket.getInputStream)) {
        val command = new ObjectMapper().readTree(frame.bytes)
        if (command.get("name").asText == "cancel") sc.cancelAllJobs()
        else worker.execute(() => answering(session.perform(command)))
      }
    } finally System.exit(0) // Spark's shutdown hook ends the application.
  }

  /** Spark itself would wait for ever for a worker. */
  private def watchForExecutors(sc: SparkContext, patience: Int, fail: String => Unit): Unit = new Thread(() => {
    var idle = 0
    while (idle < patience) {
      Thread.sleep(1000)
      val isStarved = !sc.isLocal && sc.statusTracker.getActiveJobIds().nonEmpty && sc.getExecutorMemoryStatus.size < 2
      idle = if (isStarved) idle + 1 else 0
    }
    fail(s"rowkiln: the cluster gave no executor in $patience s; see that it has workers with free cores and memory, or raise --conf spark.rowkiln.wait=SECONDS")
  }).start()
}
