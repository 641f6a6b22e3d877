#!/bin/bash
# A Slurm job that carries on across time limits: it stops in time with a checkpoint, and puts itself back in the queue.
#
#   sbatch -n 16 -t 4:00:00 slurm-job.sh run flap.yaml
#   sbatch -n 48 -t 4:00:00 slurm-job.sh sweep flap.yaml --cases study.csv --ranks-per-case 8
#   sbatch -n 8 -t 4:00:00 --array 0-11 slurm-job.sh sweep flap.yaml --cases study.csv
#
# It adds --resume and --walltime to Alula's arguments, and --task in a job array. From the environment it takes:
#   ALULA                 the program (alula)
#   ALULA_LAUNCHER        what starts the ranks (mpirun), such as "srun --mpi=pmix"
#   ALULA_MARGIN_SECONDS  how long before the time limit to be done (60)
#   ALULA_MAX_REQUEUES    how often to go back in the queue (100)
#
#SBATCH --job-name=alula
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

readonly EXIT_STOPPED=75
readonly restarts=${SLURM_RESTART_COUNT:-0}

refuse() {
  echo "slurm-job.sh: $*" >&2
  exit 2
}

# An array's own number would stand for all of its tasks.
job_name() {
  if [[ -v SLURM_ARRAY_TASK_ID ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

# A busy controller drops requests, so a command gets five tries in 15 seconds.
with_retries() {
  local pause
  for pause in 1 2 4 8; do
    "$@" && return
    sleep "$pause"
  done
  "$@"
}

# Print squeue's answer to the format $1, and fail unless it matches the pattern $2. A user's SQUEUE_ variables could
# hide the job.
# shellcheck disable=SC2317 # called through with_retries
ask_slurm() {
  local answer
  answer=$(
    unset "${!SQUEUE_@}"
    squeue --noheader --jobs "$(job_name)" --format "$1"
  ) && [[ $answer =~ $2 ]] && echo "$answer"
}

# Nothing if there is no limit, or if it cannot be found.
seconds_left() {
  local answer duration='(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)'
  if answer=$(with_retries ask_slurm %L "^($duration|UNLIMITED|NOT_SET)\$"); then
    [[ $answer =~ ^$duration$ ]] || return 0
    local part=("${BASH_REMATCH[@]}")
    echo $((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
  elif [[ ${SLURM_JOB_END_TIME:-} =~ ^[0-9]+$ ]] && ((SLURM_JOB_END_TIME > $(date +%s))); then
    echo $((SLURM_JOB_END_TIME - $(date +%s))) # set from Slurm 23.02 on
  else
    echo "slurm-job.sh: squeue does not tell the time limit, so the job may reach it without being requeued;" \
      "if it does, submit it again to carry on" >&2
  fi
}

# The limit as HH:MM:SS, less the margin or half of it, whichever is smaller.
walltime() {
  local margin=${ALULA_MARGIN_SECONDS:-60}
  local usable=$((limit > 2 * margin ? limit - margin : limit / 2 + 1))
  printf '%02d:%02d:%02d' $((usable / 3600)) $((usable / 60 % 60)) $((usable % 60))
}

is_given() {
  local word
  for word in "${arguments[@]}"; do
    [[ $word == "$1" || $word == "$1="* ]] && return
  done
  return 1
}

# --overwrite is for the first attempt only: a later one would throw away the work so far.
complete_arguments() {
  local index
  for index in "${!arguments[@]}"; do
    [[ ${arguments[index]} == --overwrite ]] && ((restarts > 0)) && unset 'arguments[index]'
  done
  is_given --overwrite || is_given --resume || arguments+=(--resume)
  [[ -z $limit ]] || is_given --walltime || arguments+=(--walltime "$(walltime)")
  [[ ${arguments[0]} == sweep && -v SLURM_ARRAY_TASK_ID ]] && arguments+=(--task "$SLURM_ARRAY_TASK_ID")
}

# The shell handles signals only while it waits, and each one ends the wait. Slurm sends SIGTERM to the ranks itself.
launch() {
  local launcher child status interrupted=yes
  read -ra launcher <<<"${ALULA_LAUNCHER:-mpirun}"
  "${launcher[@]}" "${ALULA:-alula}" "${arguments[@]}" &
  child=$!
  trap 'interrupted=yes; kill -USR1 "$child"' USR1
  trap 'interrupted=yes; terminated=yes; [[ $limit ]] && ((SECONDS + 1 >= limit)) && timed_out=yes' TERM
  while [[ $interrupted ]]; do
    interrupted=
    wait "$child"
    status=$?
  done
  return "$status"
}

# A job that was cancelled or preempted also stops with a checkpoint, but is no longer RUNNING. One that overran its
# limit all the same may have any status, and carries on from its last checkpoint. If squeue does not answer, SIGTERM
# tells that the job was cancelled.
should_carry_on() {
  ((status != 0)) && [[ $timed_out ]] && return
  ((status == EXIT_STOPPED)) || return
  local state
  if state=$(with_retries ask_slurm %T '^[A-Z_]+$'); then
    [[ $state == RUNNING ]]
  else
    [[ ! $terminated ]]
  fi
}

requeue() {
  if ((restarts >= ${ALULA_MAX_REQUEUES:-100})); then
    echo "slurm-job.sh: still unfinished after $restarts requeues; submit the job again to carry on" >&2
  elif ! with_retries scontrol requeue "$(job_name)"; then
    echo "slurm-job.sh: Slurm would not requeue the job; submit it again to carry on" >&2
  fi
}

[[ -v SLURM_JOB_ID ]] || refuse "this is a batch script; submit it with: sbatch slurm-job.sh run CASE"
[[ ${1:-} == run || ${1:-} == sweep ]] || refuse "give it 'run CASE ...' or 'sweep CASE ...'"
arguments=("$@")
is_given --gather && exec "${ALULA:-alula}" "$@"

limit=$(seconds_left)
SECONDS=0
timed_out=
terminated=
complete_arguments
launch
status=$?
should_carry_on && requeue
exit "$status"
