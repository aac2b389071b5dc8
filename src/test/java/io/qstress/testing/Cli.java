package io.qstress.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.qstress.internal.cli.Main;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.stream.Stream;

/** One run of the command line, on the tests' Spark. */
public record Cli(int code, String out, String err) {
    public static Cli run(Object... arguments) {
        String ansi = Sparks.spark().conf().get("spark.sql.ansi.enabled");
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        try {
            int code = Main.execute(
                    new PrintWriter(out, true),
                    new PrintWriter(err, true),
                    Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
            return new Cli(code, out.toString(), err.toString());
        } finally {
            Sparks.spark().conf().set("spark.sql.ansi.enabled", ansi);
            Sparks.spark().conf().unset("spark.sql.variable.substitute");
        }
    }

    public Cli exits(int expected) {
        assertThat(code).as(err).isEqualTo(expected);
        return this;
    }

    /** Exit code 2, with one message that holds all these parts and no stack trace. */
    public void refuses(String... parts) {
        exits(2);
        assertThat(err.lines().filter(line -> line.startsWith("error: ")))
                .singleElement()
                .asString()
                .contains(parts);
        assertThat(err).doesNotContain("\tat ");
    }
}
