package rowkiln

import org.apache.spark.rdd.RDD
import org.apache.spark.{Dependency, NarrowDependency, Partition, SparkContext, TaskContext}

case class ChosenPartition(index: Int, parent: Int, partition: Partition) extends Partition

/** Some partitions of some RDDs, in a given order. */
class Chosen(sc: SparkContext, parents: Seq[RDD[Frame]], @transient private val chosen: IndexedSeq[(Int, Int)])
    extends RDD[Frame](sc, Nil) {
  override def getDependencies: Seq[Dependency[_]] = parents.zipWithIndex.map { case (rdd, at) => new Chosen.Link(rdd, at, chosen) }
  override def getPartitions: Array[Partition] = chosen.zipWithIndex.map { case ((parent, at), index) =>
    ChosenPartition(index, parent, parents(parent).partitions(at)): Partition
  }.toArray
  override def compute(split: Partition, context: TaskContext): Iterator[Frame] = {
    val ChosenPartition(_, parent, partition) = split
    dependencies(parent).rdd.asInstanceOf[RDD[Frame]].iterator(partition, context)
  }
}

object Chosen {
  class Link(rdd: RDD[Frame], parent: Int, chosen: IndexedSeq[(Int, Int)]) extends NarrowDependency(rdd) {
    def getParents(index: Int): Seq[Int] = Seq(chosen(index)).filter(_._1 == parent).map(_._2)
  }
}
