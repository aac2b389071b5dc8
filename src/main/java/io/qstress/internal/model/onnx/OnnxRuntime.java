package io.qstress.internal.model.onnx;

import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtLoggingLevel;
import ai.onnxruntime.OrtSession;
import io.qstress.api.ModelFailedException;
import io.qstress.internal.text.Failures;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** Starts ONNX Runtime, and opens a model for one thread. */
final class OnnxRuntime {
    private static final long START_STACK = 256 << 20;

    private OnnxRuntime() {}

    /**
     * Unless ORT_DISABLE_TELEMETRY is set, the runtime starts by matching a recursive pattern against the JVM's command
     * line. Spark's is long enough to overflow an ordinary stack, which kills the JVM.
     */
    private static synchronized OrtEnvironment start() throws OrtException {
        FutureTask<OrtEnvironment> start = new FutureTask<>(OrtEnvironment::getEnvironment);
        new Thread(null, start, "qstress-onnx-start", START_STACK).start();
        try {
            OrtEnvironment environment = start.get();
            environment.setTelemetry(false);
            return environment;
        } catch (ExecutionException | InterruptedException e) {
            throw new ModelFailedException("Cannot start ONNX Runtime: " + Failures.reason(e), e);
        }
    }

    static OrtSession open(byte[] model) throws OrtException {
        OrtEnvironment environment = start();
        try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
            options.setIntraOpNumThreads(1);
            options.setSessionLogLevel(OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL);
            return environment.createSession(model, options);
        }
    }
}
