/** What an ONNX file says of itself, beyond what ONNX Runtime tells. It reads the protobuf directly. */
@NullMarked
package io.qstress.internal.onnx;

import org.jspecify.annotations.NullMarked;
