#!/usr/bin/env bash
# Runs a job on YARN in cluster mode, and exits 4 if a gate fails. The job's paths must be absolute.
#
#   submit/yarn.sh job.conf hdfs:///audits/today
set -euo pipefail
job=$1
out=$2

# YARN would take exit code 4 for a crash, so the verdict is read from the results.
"$(dirname "$0")/qstress" run "$(basename "$job")" --out "$out" --exit-zero \
  --master yarn --deploy-mode cluster --files "$job" \
  --conf spark.yarn.maxAppAttempts=1 \
  --conf spark.yarn.appMasterEnv.ORT_DISABLE_TELEMETRY=1 \
  --packages com.microsoft.onnxruntime:onnxruntime:1.29.0 # for ONNX models only

passed=$(hdfs dfs -cat "$out/results.json" | jq .passed)
[[ $passed == true ]] || exit 4
