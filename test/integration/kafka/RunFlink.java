import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.flink.table.api.EnvironmentSettings;
import org.apache.flink.table.api.TableEnvironment;

/** Runs a file of statements, which lines of ";;" separate, on Flink in this process, and prints their seconds. */
public class RunFlink {
  public static void main(String[] arguments) throws Exception {
    TableEnvironment flink = TableEnvironment.create(EnvironmentSettings.inStreamingMode());
    flink.getConfig()
        .set("parallelism.default", "1")
        .set("table.local-time-zone", "UTC")
        .set("restart-strategy.type", "none")
        .set("jobmanager.bind-host", "127.0.0.1")
        .set("taskmanager.bind-host", "127.0.0.1")
        .set("rest.bind-address", "127.0.0.1")
        .set("rest.bind-port", "0");
    for (String statement : Files.readString(Path.of(arguments[0])).split("\n;;\n")) {
      long start = System.nanoTime();
      flink.executeSql(statement).await();
      System.out.println((System.nanoTime() - start) / 1e9);
    }
    System.exit(0);
  }
}
