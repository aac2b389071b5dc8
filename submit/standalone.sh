#!/usr/bin/env bash
# Runs a job on a standalone cluster. The driver runs here, so the exit code is the job's own.
#
#   submit/standalone.sh spark://master:7077 job.conf --out hdfs:///audits/today
set -euo pipefail

exec "$(dirname "$0")/qstress" run "${@:2}" \
  --master "$1" \
  --executor-memory 4g \
  --packages com.microsoft.onnxruntime:onnxruntime:1.29.0 # for ONNX models only
