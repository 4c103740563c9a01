# shellcheck shell=bash disable=SC2034
# What the steps of a release share. Maven runs each as: STEP VERSION TIMESTAMP

if (($# != 2)); then
  echo "release: this is one step of 'mvn -Prelease package'; run that" >&2
  exit 2
fi
version=$1 timestamp=$2 build=$PWD/target/release-build output=$PWD/target/release

# Nothing of the builder's own may show in the bytes.
SOURCE_DATE_EPOCH=$(date --date="$timestamp" +%s)
export SOURCE_DATE_EPOCH LC_ALL=C TZ=UTC
unset CFLAGS CPPFLAGS LDFLAGS CMAKE_BUILD_TYPE CMAKE_GENERATOR DESTDIR TAR_OPTIONS GZIP
umask 022
mkdir -p "$output"

# archive FOLDER NAME
archive() {
  tar --create --format=gnu --sort=name "--mtime=@$SOURCE_DATE_EPOCH" --owner=0 --group=0 --numeric-owner \
    --mode=u+w,go=rX,a-s --directory "${1%/*}" "${1##*/}" | gzip -9 --no-name >"$output/$2.tar.gz"
}
