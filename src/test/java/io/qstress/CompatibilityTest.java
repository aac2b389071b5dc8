package io.qstress;

import static io.qstress.testing.Sparks.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.qstress.api.Model;
import io.qstress.api.Perturbation;
import io.qstress.api.Results;
import io.qstress.internal.results.ResultRecords;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What was released stays usable. The files of 0.1.0 come from the table below, in which {@code x} was given a median of
 * 49 ± 20 by straight lines, and {@code y} a polynomial with spread ties. The model was {@code x >= 60}. Its folder
 * {@code kinds} holds maps of every other kind, and {@code scan} the results of a multiclass scan. In {@code law}, an
 * exponential law of mean 50 had its median set to 40 and its open end to 80.
 */
class CompatibilityTest {
    private static final Path RELEASED = Path.of("src/test/resources/released").toAbsolutePath();
    private static final String FIRST = RELEASED.resolve("0.1.0").toString();

    private static Dataset<Row> rows() {
        return range(99, "double(id) AS x", "id * id % 17 AS y", "if(id % 2 = 0, 'even', NULL) AS kind");
    }

    @Test
    void thePublicApiIsTheRecordedOne() throws IOException {
        List<String> api = new ClassFileImporter()
                .importPath("target/classes").stream()
                        .filter(type -> !type.getPackageName().contains(".internal"))
                        .map(JavaClass::reflect)
                        .filter(type -> Modifier.isPublic(type.getModifiers()))
                        .flatMap(CompatibilityTest::members)
                        .map(line -> line.replace("java.lang.", "").replace("java.util.", ""))
                        .sorted()
                        .toList();
        Files.write(Path.of("target/api.txt"), api);
        assertThat(api)
                .as("the API, which is now in target/api.txt")
                .noneMatch(line -> line.contains(".internal."))
                .isEqualTo(Files.readAllLines(RELEASED.resolve("api.txt")));
    }

    private static Stream<String> members(Class<?> type) {
        Stream<String> code = Stream.<Executable>concat(
                        Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
                .filter(member -> !member.isSynthetic())
                .map(Executable::toGenericString);
        Stream<String> fields = Stream.of(type.getDeclaredFields()).map(java.lang.reflect.Field::toGenericString);
        String parents = Stream.concat(
                        Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .map(parent -> " : " + parent.getTypeName())
                .collect(Collectors.joining());
        return Stream.of(Stream.of(type.toGenericString() + parents), code, fields)
                .flatMap(lines -> lines)
                .filter(line -> line.matches("(public|protected) .*"))
                .map(line -> type.getSimpleName() + ": " + line.replace(type.getName() + ".", ""));
    }

    @Test
    void aTransportOpens() {
        Transport transport = Transport.load(spark(), FIRST);
        assertThat(transport.thetas()).containsExactly(-1.0, 1.0);
        Dataset<Row> stored =
                spark().read().schema("id LONG, x DOUBLE, y DOUBLE").csv(FIRST + "/moved.csv");
        Dataset<Row> moved = transport.apply(rows(), 1);
        assertThat(values(moved, "x"))
                .containsExactly(values(stored, "x"), within(1e-12))
                .startsWith(0)
                .contains(69)
                .endsWith(98);
        assertThat(values(moved, "y")).containsExactly(values(stored, "y"), within(1e-12));
    }

    private static Dataset<Row> copies() {
        return rows().selectExpr(
                        "id",
                        "x AS plain",
                        "x AS stretch",
                        "x AS c1",
                        "y AS ecdf",
                        "int(y) AS whole",
                        "id % 3 + 0.5 AS w");
    }

    @Test
    void everyKindOfMapMovesRowsAsItDid() {
        Dataset<Row> moved = Transport.load(spark(), FIRST + "/kinds").apply(copies(), 1);
        Dataset<Row> stored = spark().read().schema(moved.drop("w").schema()).csv(FIRST + "/kinds/moved.csv");
        for (String column : List.of("plain", "stretch", "c1", "ecdf", "whole")) {
            assertThat(values(moved, column))
                    .containsExactly(values(stored, column), within(1e-12))
                    .isNotEqualTo(values(copies(), column));
        }
    }

    @Test
    void theFilesOfAnUnboundedLawOpen() {
        double median = 50 * Math.log(2);
        assertThat(values(Transport.load(spark(), FIRST + "/law").apply(rows(), 1), "x"))
                .containsExactly(
                        DoubleStream.of(values(rows(), "x"))
                                .map(x -> x < median ? x : Math.max(40, Math.min(80, x)))
                                .toArray(),
                        within(1e-9));
        assertThat(Output.results(spark(), FIRST + "/law")
                        .scenario(1)
                        .columns()
                        .get(0)
                        .constraints())
                .extracting(Results.Constraint::target)
                .containsExactly(40.0, 80.0);
    }

    @Test
    void aScansResultsOpen() {
        Results results = Output.results(spark(), FIRST + "/scan");
        assertThat(results.baseline().metric("classRates.high")).isEqualTo(38 / 99.0);
        assertThat(results.scan()).extracting(Results.Scanned::column).containsExactlyInAnyOrder("x", "y");
        assertThat(results.gates().get(0).failures())
                .extracting(Results.Failure::scanned)
                .containsExactly("x");
        assertThatThrownBy(() -> results.baseline().metrics().clear())
                .isInstanceOf(UnsupportedOperationException.class);
    }

    @Test
    void resultsOpen() {
        Results results = Output.results(spark(), FIRST);
        assertThat(results.baseline().metric("positiveRate")).isEqualTo(39 / 99.0);
        assertThat(results.scenario(-1).columns().get(0).constraints().get(1))
                .isEqualTo(new ResultRecords.Constraint(0.5, 49, 29, 29, 1 / 99.0));
        assertThat(results.scenario(1).outcome().slices())
                .extracting(Results.Slice::rows)
                .containsExactly(50L, 49L);
        assertThat(results.scenario(1).outcome().shapley()).containsOnlyKeys("x", "y");
        assertThat(results.gates().get(0).failures()).hasSize(2);
        assertThat(results.gates().get(0).above().targets().get("x")).containsOnlyKeys(0.5);
    }

    @Test
    void savedPipelinesOpen() {
        double[] expected = values(Transport.load(spark(), FIRST).apply(rows(), 1), "x");
        assertThat(values(PipelineModel.load(FIRST + "/fitted").transform(rows()), "x"))
                .containsExactly(expected);
        assertThat(values(Pipeline.load(FIRST + "/unfitted").fit(rows()).transform(rows()), "x"))
                .containsExactly(expected, within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aHistoryOpensAndGrows(boolean catalog, @TempDir Path folder) throws IOException {
        for (File file : new File(FIRST, "history").listFiles()) {
            Files.copy(file.toPath(), folder.resolve(file.getName()));
        }
        Supplier<Dataset<Row>> files = () -> spark().read().parquet(folder.toString());
        if (catalog) {
            files.get().write().partitionBy("name", "run_id").saveAsTable("released");
        }
        Function<String, History> history = runId -> catalog
                ? History.table("released", "nightly", runId)
                : History.path(folder.toString(), "nightly", runId);
        Stress stress =
                Stress.of(rows()).perturb(Perturbation.of("x").keep(0.5)).model(Model.sql("x"));
        Supplier<List<Row>> means = () -> (catalog ? spark().table("released") : files.get())
                .filter("metric = 'mean' AND theta IS NULL")
                .orderBy("run_id")
                .select("run_id", "value")
                .collectAsList();
        stress.history(history.apply("2")).run();
        assertThat(means.get())
                .hasSize(2)
                .first()
                .satisfies(row -> assertThat(row.getDouble(1)).isCloseTo(39 / 99.0, within(1e-12)));
        stress.history(history.apply("1")).run();
        assertThat(means.get()).containsExactly(RowFactory.create("1", 49.0), RowFactory.create("2", 49.0));
    }
}
