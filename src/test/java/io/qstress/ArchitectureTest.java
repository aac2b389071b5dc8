package io.qstress;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter().importPath("target/classes");
    private static final List<String> LAYERS = Stream.of(
                    ".api",
                    ".internal.text",
                    ".internal.keys",
                    ".internal.results",
                    ".internal.marginal",
                    ".internal.constraint",
                    ".internal.projection",
                    ".internal.transport",
                    ".internal.tilt",
                    ".internal.trees",
                    ".internal.boosters",
                    ".internal.spark",
                    ".internal.block",
                    ".internal.formula",
                    ".internal.move",
                    ".internal.move.quantile",
                    ".internal.move.shock",
                    ".internal.move.share",
                    ".internal.move.weight",
                    ".internal.variant",
                    ".internal.stress",
                    ".internal.files",
                    ".internal.csv",
                    ".internal.parquet",
                    ".internal.input",
                    ".internal.onnx",
                    ".internal.python",
                    ".internal.model",
                    ".internal.model.engine",
                    ".internal.model.sql",
                    ".internal.model.trees",
                    ".internal.model.pipeline",
                    ".internal.model.onnx",
                    ".internal.model.python",
                    ".internal.model.custom",
                    ".internal.model.feeding",
                    ".internal.scoring",
                    ".internal.metric",
                    ".internal.shapley",
                    ".internal.gate",
                    ".internal.analysis",
                    ".internal.search",
                    ".internal.search.values",
                    ".internal.search.weights",
                    ".internal.search.worst",
                    ".internal.compare",
                    ".internal.drift",
                    ".internal.monotone",
                    ".internal.segments",
                    ".internal.findings",
                    ".internal.run",
                    ".internal.words",
                    ".internal.page",
                    ".internal.report",
                    ".internal.output",
                    "",
                    ".internal.job",
                    ".internal.cli",
                    ".internal.notebook")
            .map(name -> "io.qstress" + name)
            .toList();

    @Test
    void eachPackageDependsOnlyOnThoseBeforeIt() {
        assertThat(CLASSES.stream().map(JavaClass::getPackageName).distinct())
                .containsExactlyInAnyOrderElementsOf(LAYERS);
        for (int i = 0; i < LAYERS.size() - 1; i++) {
            noClasses()
                    .that()
                    .resideInAPackage(LAYERS.get(i))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(LAYERS.subList(i + 1, LAYERS.size()).toArray(String[]::new))
                    .check(CLASSES);
        }
    }

    @Test
    void theCoreKnowsNothingOfSpark() {
        noClasses()
                .that()
                .resideInAnyPackage(LAYERS.subList(0, LAYERS.indexOf("io.qstress.internal.spark"))
                        .toArray(String[]::new))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.apache.spark..", "org.apache.hadoop..")
                .check(CLASSES);
    }

    @Test
    void nothingTouchesWhatDiffersBetweenSparkBuilds() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "scala..",
                        "org.apache.spark.sql.catalyst..",
                        "org.apache.spark.sql.classic..",
                        "org.apache.spark.sql.execution..")
                .check(CLASSES);
    }
}
