package io.qstress.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/** Starts Spark's own entry points in JVMs of their own, from the Maven artifacts of one build of Spark. */
public final class Submit implements AutoCloseable {
    public static final Path JAR = Path.of("target/qstress.jar").toAbsolutePath();

    private final Path home;
    private final String scala;
    private final List<Process> started = new ArrayList<>();

    /** Packs this package, with its models, into a jar in some folder. */
    public static Path helpers(Path folder) {
        Path jar = folder.resolve("tests.jar");
        assertThat(ToolProvider.findFirst("jar")
                        .orElseThrow()
                        .run(
                                System.out,
                                System.err,
                                "cf",
                                jar.toString(),
                                "-C",
                                "target/test-classes",
                                "io/qstress/testing"))
                .isZero();
        return jar;
    }

    /** Lays out a Spark home, without ONNX Runtime, as an installed Spark has none. */
    public Submit(Path home, String version, String scala) throws Exception {
        this.home = home;
        this.scala = scala;
        Path list = Path.of("target", "spark-" + version + "_" + scala + ".txt").toAbsolutePath();
        if (!Files.exists(list)) {
            // Another JVM of the tests may be making the same list.
            Path draft = Files.createTempFile(list.getParent(), "spark", ".txt");
            finish(
                            start(
                                    List.of(
                                            "mvn",
                                            "-B",
                                            "-q",
                                            "-f",
                                            Path.of("submit/spark/pom.xml")
                                                    .toAbsolutePath()
                                                    .toString(),
                                            "-Dspark.version=" + version,
                                            "-Dscala.version=" + scala,
                                            "dependency:build-classpath",
                                            "-Dmdep.outputFile=" + draft),
                                    "maven"),
                            "maven")
                    .exits(0);
            Files.move(draft, list, StandardCopyOption.ATOMIC_MOVE);
        }
        Files.createDirectories(home.resolve("jars"));
        Files.createFile(home.resolve("RELEASE"));
        for (String jar : Files.readString(list).split(File.pathSeparator, -1)) {
            if (!jar.contains("onnxruntime")) {
                Files.createSymbolicLink(
                        home.resolve("jars").resolve(Path.of(jar).getFileName()), Path.of(jar));
            }
        }
    }

    private Process start(List<String> command, String name) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(home.toFile())
                .redirectOutput(home.resolve(name + ".out").toFile())
                .redirectError(home.resolve(name + ".err").toFile());
        builder.environment()
                .putAll(Map.of(
                        "SPARK_HOME",
                        home.toString(),
                        "SPARK_SCALA_VERSION",
                        scala,
                        "SPARK_LOCAL_IP",
                        "127.0.0.1",
                        "SPARK_LOCAL_HOSTNAME",
                        "127.0.0.1"));
        started.add(builder.start());
        return started.get(started.size() - 1);
    }

    /** Starts a main class, whose output goes to files of this name. */
    public Process java(String name, String main, Object... arguments) throws IOException {
        return start(
                Stream.concat(
                                Stream.of(
                                        Path.of(System.getProperty("java.home"), "bin", "java")
                                                .toString(),
                                        "@" + Path.of("submit/jvm.options").toAbsolutePath(),
                                        "-XX:TieredStopAtLevel=1",
                                        "-Xmx1g",
                                        "-cp",
                                        home + "/jars/*",
                                        main),
                                Stream.of(arguments).map(String::valueOf))
                        .toList(),
                name);
    }

    public Process begin(Object... arguments) throws IOException {
        return java(
                "submit",
                "org.apache.spark.deploy.SparkSubmit",
                Stream.concat(Stream.of("--conf", "spark.ui.enabled=false"), Stream.of(arguments))
                        .toArray());
    }

    public Cli run(Object... arguments) throws Exception {
        return finish(begin(arguments), "submit");
    }

    private Cli finish(Process process, String name) throws Exception {
        assertThat(process.waitFor(5, TimeUnit.MINUTES)).as(() -> log(name)).isTrue();
        return new Cli(process.exitValue(), Files.readString(home.resolve(name + ".out")), log(name));
    }

    private String log(String name) {
        try {
            return new String(Files.readAllBytes(home.resolve(name + ".err")), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Waits until a process has logged something, and returns the pattern's first group. */
    public String await(String name, String pattern) throws InterruptedException {
        for (int tries = 0; tries < 2400; tries++) {
            Matcher found = Pattern.compile(pattern).matcher(log(name));
            if (found.find()) {
                return found.group(1);
            }
            Thread.sleep(50);
        }
        throw new AssertionError("No " + pattern + " in: " + log(name));
    }

    @Override
    public void close() {
        for (Process process : started) {
            List<ProcessHandle> children = process.descendants().toList();
            process.destroyForcibly().onExit().join();
            children.forEach(ProcessHandle::destroyForcibly);
        }
    }
}
