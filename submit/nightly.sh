#!/usr/bin/env bash
# A night's audit, for cron or any scheduler, in client mode. It keeps a folder for each day and one history. A retry
# for the same day replaces that day's folder and rows. Further arguments go to qstress.
#
# DAY is the day that is audited, today by default. A job can read it: input.path = "loans/dt="${DAY}
# Start this once that day's input has landed, with java and any SPARK_HOME in the environment.
#
#   15 2 * * *  submit/nightly.sh job.conf hdfs:///audits --master yarn
set -uo pipefail
job=$1
base=$2
export DAY=${DAY:-$(date +%F)}

for attempt in 1 2 3; do
  "$(dirname "$0")/qstress" run "$job" --out "$base/$DAY" --overwrite \
    --set "history.path=$base/history" --set "history.runId=$DAY" "${@:3}"
  code=$?
  case $code in
    0) exit 0 ;;
    2) echo "The job is wrong, or its input is wrong or has not landed, as the error above says. Tell its owner." >&2 && exit 2 ;;
    4) echo "A gate failed. Tell the validators: $base/$DAY/report.html" >&2 && exit 4 ;;
    *) ((attempt < 3)) && sleep 300 ;;
  esac
done
exit "$code"
