#!/usr/bin/env bash
# Runs a job on YARN in cluster mode, and exits as qstress does: 0, 2 for a wrong job, 3 for a failure, 4 for a failed gate.
# Further arguments go to qstress. It needs spark-submit, hdfs and jq.
#
#   submit/yarn.sh job.conf hdfs:///audits/today --files model.txt --queue risk
#
# The job file is shipped to the driver. Each of its paths is on shared storage, or is the bare name of a file in --files.
set -euo pipefail
(($# >= 2)) || { echo "error: Cannot run without a job file and an output folder: yarn.sh JOB OUT [OPTIONS]" >&2 && exit 2; }
job=$1
out=$2
for program in "${SPARK_HOME:+$SPARK_HOME/bin/}spark-submit" hdfs jq; do
  command -v "$program" >/dev/null || { echo "error: Cannot find $program. Install it, and put it on the PATH." >&2 && exit 3; }
done
[[ -f $job || $job == *://* ]] || { echo "error: Cannot find the job file $job. Check its path." >&2 && exit 2; }
log=$(mktemp)
trap 'rm -f "$log"' EXIT

# The launcher fetches ONNX Runtime with Maven, for a job that may need it. Without Maven, Spark must.
runtime=()
command -v mvn >/dev/null || [[ "$* $(cat "$job" 2>/dev/null)" != *onnx* && $job != *://* ]] ||
  runtime=(--packages com.microsoft.onnxruntime:onnxruntime:1.29.0)

# YARN would take a failed gate for a crash, and would try a wrong job again. It reports neither's exit code.
code=0
"$(dirname "$0")/qstress" run "$(basename "$job")" --out "$out" --exit-zero \
  --master yarn --deploy-mode cluster --files "$job" \
  --conf spark.yarn.maxAppAttempts=1 \
  --conf spark.yarn.submit.waitAppCompletion=true \
  --conf spark.yarn.appMasterEnv.ORT_DISABLE_TELEMETRY=1 \
  ${runtime[@]+"${runtime[@]}"} "${@:3}" 2>&1 | tee "$log" || code=$?
if ((code != 0)); then
  grep -m 1 '^error: ' "$log" >&2 || echo "error: YARN could not run the job. See the log above." >&2
  if ((code == 2)) || grep -q 'qstress ended with exit code 2' "$log"; then
    exit 2
  fi
  exit 3
fi

results=$(hdfs dfs -cat "$out/results.json") || exit 3
passed=$(jq .passed <<<"$results") || exit 3
jq -r '.gates[]? | select(.passed | not) | "The gate \(.name // .require | tojson) fails."' <<<"$results" >&2 || exit 3
echo "Open report.html in the output folder." >&2
[[ $passed == true ]] || exit 4
