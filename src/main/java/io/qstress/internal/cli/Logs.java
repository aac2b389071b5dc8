package io.qstress.internal.cli;

import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;

/** Keeps the libraries' logs out of sight, unless they are asked for. */
final class Logs {
    private static final String CONFIGURATION = "log4j2.configurationFile";

    private Logs() {}

    static void configure(boolean verbose) {
        if (verbose) {
            return;
        }
        // Found in time, this spares Spark's own notice that it falls back on its default profile.
        if (System.getProperty(CONFIGURATION) == null) {
            System.setProperty(CONFIGURATION, "classpath:io/qstress/internal/cli/quiet.properties");
        }
        java.util.logging.Logger.getLogger("").setLevel(java.util.logging.Level.OFF);
        if (Logs.class.getClassLoader().getResource("org/apache/logging/log4j/core/config/Configurator.class")
                != null) {
            Configurator.setAllLevels("", Level.OFF);
        }
    }
}
