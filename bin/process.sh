# shellcheck shell=bash
# What the JVM cannot do itself: drop root for -u, detach for -d, and take back an ignored SIGHUP.

# Sets "user", "verbose" and "detaches", reading the flags as getopt does.
read_process_flags() {
  local daemon='' as_memcached=''
  user='' verbose=''
  [[ ${BRINE_AS_MEMCACHED-} =~ ^([Tt]rue|TRUE|yes|on|1)$ ]] && as_memcached=1
  local OPTIND=1 OPTARG option
  while ((OPTIND <= $#)); do
    if ! getopts ':a:b:c:e:f:l:m:n:o:p:s:t:u:B:D:I:N:P:R:U:Y:dv-:' option; then
      # The value of a long flag.
      ((OPTIND += 1))
      continue
    fi
    case $option${OPTARG-} in
      u*) user=$OPTARG ;;
      # Long flags may be shortened for as long as they stay unambiguous.
      -us[=\ ]* | -use[=\ ]* | -user[=\ ]*) user=${OPTARG#*[= ]} ;;
      -us | -use | -user) user=${!OPTIND-} ;;
      d | -da*) daemon=1 ;;
      v | -verbose) verbose=1 ;;
      -as*=false) ;;
      -as*) as_memcached=1 ;;
    esac
  done
  read -r user <<<"$user"
  # shellcheck disable=SC2034 # The launcher reads it.
  detaches=${daemon:+$as_memcached}
}

# Puts what drops root in front of "command". As in memcached, -u means nothing to other users.
switch_user() {
  [[ $EUID -eq 0 && -n $user && $user != root ]] || return 0
  local group
  group=$(id -g -- "$user" 2>/dev/null) || fail "-u is '$user', which is no user of this machine."
  command -v setpriv >/dev/null || fail "-u needs setpriv, from util-linux. Install it, or start Brine as $user."
  command=(setpriv --reuid "$user" --regid "$group" --init-groups -- "${command[@]}")
}

# nohup leaves SIGHUP ignored, and the JVM would then never handle it. Bash cannot undo that.
restore_hangup() {
  if [[ -n $(trap -p HUP) ]] && env --default-signal=HUP true 2>/dev/null; then
    command=(env --default-signal=HUP "${command[@]}")
  fi
}

# Runs "command" in a session of its own, and returns once it is listening.
detach() {
  local line
  exec 3< <(exec setsid "${command[@]}" </dev/null 2>&1)
  while IFS= read -r line <&3; do
    echo "$line" >&2
    if [[ $line == *' is listening on '* ]]; then
      # As in memcached, the log goes on only with -v.
      [[ -n $verbose ]] || exec 2>/dev/null
      setsid cat <&3 >&2 &
      exit 0
    fi
  done
  exit 2
}
