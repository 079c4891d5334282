# shellcheck shell=bash
# What the launchers share. They set "home" to the folder above bin/ and then source this file.

fail() {
  echo "${0##*/}: $1" >&2
  exit 2
}

# Sets "java".
find_java() {
  java=${JAVA_HOME:+$JAVA_HOME/bin/}java
  command -v "$java" >/dev/null || fail "Cannot find $java. Install Java 17 or later, or set JAVA_HOME."
}

# Sets "extra" to the words of JAVA_OPTS, which may have several lines.
read_java_opts() {
  # shellcheck disable=SC2034 # The launchers read it.
  IFS=$' \t\r\n' read -rd '' -a extra <<<"${JAVA_OPTS-}" || true
}

# Whether the user has named a collector in any of the variables that reach the JVM.
chooses_collector() {
  local all="${JAVA_OPTS-} ${JAVA_TOOL_OPTIONS-} ${JDK_JAVA_OPTIONS-} ${_JAVA_OPTIONS-} "
  [[ $all =~ -XX:\+Use(Serial|Parallel|G1|Z|Shenandoah|Epsilon)GC ]]
}

# find_jar MODULE [MODULE IT USES...]
# Sets "jar". In a checkout it first builds the jar, if that is missing or older than its sources.
find_jar() {
  jar=${home:?}/lib/brine-$1.jar
  [[ -f $jar ]] && return
  jar=$home/$1/target/brine-$1.jar
  # A build may be writing the jar, so wait for it before looking.
  (
    if command -v flock >/dev/null; then flock 9; fi
    is_fresh "$@" || build "$1"
  ) 9<"$home/pom.xml" || exit
}

is_fresh() {
  local sources=("$home/pom.xml") module
  for module in "$@"; do
    sources+=("$home/$module/pom.xml" "$home/$module/src/main")
  done
  [[ -f $jar && -z $(find "${sources[@]}" -newer "$jar" -print -quit) ]]
}

build() {
  command -v mvn >/dev/null || fail "Cannot build $jar without Maven. Install it and try again."
  echo "${0##*/}: building ${jar##*/}" >&2
  local log
  if ! log=$(cd "$home" && mvn -q -B package -Dmaven.test.skip -pl "$1" -am </dev/null 2>&1); then
    echo "$log" >&2
    fail "The build failed. Maven's messages are above."
  fi
  touch "$jar"
}
