package io.qstress.internal.cli;

import static java.util.Objects.requireNonNull;

import java.net.URI;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.SparkConf;

/** Keeps the libraries' logs out of sight. */
final class Logs {
    private Logs() {}

    /** Spark replaces Log4j's default configuration by a talkative one, so a level alone would not hold. */
    static void silence() {
        Logger.getLogger("").setLevel(Level.OFF);
        if (Logs.class.getClassLoader().getResource("org/apache/logging/log4j/core/config/Configurator.class")
                != null) {
            // Under spark-submit, Spark 4 puts its own profile back when it next logs. So it is made to do that first.
            new SparkConf(false).initializeLogIfNecessary(false, true);
            Configurator.reconfigure(URI.create(
                    requireNonNull(Logs.class.getResource("quiet.properties")).toString()));
        }
    }
}
