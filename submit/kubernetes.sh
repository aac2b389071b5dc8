#!/usr/bin/env bash
# Runs a job on Kubernetes in cluster mode, and exits 4 if a gate fails. The image is Spark's, on Java 17, with
# qstress.jar (and ONNX Runtime's jar, for ONNX models) in /opt/spark/jars. Give each run an output folder of its own.
#
#   HADOOP_VERSION=3.3.4 submit/kubernetes.sh k8s://https://api:6443 my-spark-image s3a://audits/job.conf s3a://audits/2026-06-30
set -euo pipefail
out=$4

# spark-submit may return 0 whatever became of the driver, so the verdict is read from the results.
spark-submit --master "$1" --deploy-mode cluster --name qstress --class io.qstress.internal.cli.Main \
  --conf "spark.kubernetes.container.image=$2" \
  --conf spark.kubernetes.authenticate.driver.serviceAccountName=spark \
  --conf spark.kubernetes.driverEnv.ORT_DISABLE_TELEMETRY=1 \
  --packages "org.apache.hadoop:hadoop-aws:${HADOOP_VERSION:?must be that of the hadoop-client-api jar in the image}" \
  --conf spark.jars.ivy=/tmp/ivy \
  --conf "spark.kubernetes.file.upload.path=${UPLOAD_PATH:-${out%/*}/spark-uploads}" \
  --conf spark.api.mode=classic \
  --conf spark.executor.instances=4 \
  local:///opt/spark/jars/qstress.jar run "$3" --out "$out" --exit-zero

passed=$(hadoop fs -cat "$out/results.json" | jq .passed) || exit 3
[[ $passed == true ]] || exit 4
