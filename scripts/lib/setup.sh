# shellcheck shell=bash
# Finds or installs what the scripts need. Sourced; written for bash 3.2, which macOS ships.

cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
ROOT=$PWD
# Outside the checkout, so that every clone reuses the tools.
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/arnoldi-explorer
export PATH="$CACHE/bin:$CACHE/node/bin:$ROOT/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

# The first with `--test-concurrency`.
NODE_LEAST=20.10
NODE_DOWNLOAD=22.12.0

say() { printf '==> %s\n' "$*" >&2; }
have() { command -v "$1" >/dev/null 2>&1; }

fail() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

# Prints the calling script's opening comment, and exits with the given status.
usage() {
    sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$ROOT/scripts/${0##*/}" >&$(($1 == 0 ? 1 : 2))
    exit "$1"
}

apt_install() {
    have apt-get || return 1
    local as_root='env'
    [ "$(id -u)" = 0 ] || as_root=sudo
    say "Installing with apt-get: $*"
    if [ -z "${apt_updated:-}" ]; then
        $as_root apt-get update -q >&2 || say "Some package lists did not update"
        apt_updated=yes
    fi
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "$@" >&2
}

# need_command NAME: a program whose package has the same name in Debian and in Homebrew.
need_command() {
    have "$1" && return
    if have brew; then
        say "Installing with Homebrew: $1"
        brew install "$1" >&2
    else
        apt_install "$1"
    fi || fail "$1 is missing. Install it with your package manager, then run this again."
}

need_rust() {
    have cargo || fail "Rust is missing. Install it from https://rustup.rs, then run this again."
    if ! have cc; then
        apt_install build-essential || fail "Rust needs a C linker. Install gcc (on macOS: xcode-select --install)."
    fi
    local wanted found
    wanted=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' Cargo.toml)
    found=$(rustc --version | cut -d. -f2)
    if [ "$found" -lt "$wanted" ]; then
        say "Installing Rust 1.$wanted with rustup, beside your 1.$found, which is too old"
        rustup toolchain install "1.$wanted" --no-self-update || fail "Rust 1.$wanted or later is needed."
        export RUSTUP_TOOLCHAIN=1.$wanted
    fi
}

# fetch_checked ARCHIVE SUMS FOLDER [TAR_OPTIONS]: unpacks a download whose SHA-256 sum is among the published ones.
fetch_checked() {
    local download sum status=1
    local fetch=(curl --fail --location --silent --connect-timeout 10 --speed-limit 10000 --speed-time 30)
    download=$(mktemp)
    if "${fetch[@]}" --output "$download" "$1"; then
        sum=$(if have sha256sum; then sha256sum; else shasum -a 256; fi <"$download" | cut -d' ' -f1)
        if [ -n "$sum" ] && [[ $("${fetch[@]}" "$2") == *"$sum"* ]]; then
            mkdir -p "$3" && tar -xzf "$download" -C "$3" "${@:4}" && status=0
        else
            say "Not using $1: its SHA-256 sum is not in $2"
        fi
    fi
    rm -f "$download"
    return $status
}

# is_at_least VERSION LEAST
is_at_least() { [ "$(printf '%s\n' "$1" "$2" | sort -t. -k1,1n -k2,2n | head -n 1)" = "$2" ]; }

# Distributions often carry a Node.js that is too old, so a missing one goes into the cache.
download_node() {
    local system processor
    system=$(uname -s | tr '[:upper:]' '[:lower:]')
    case $(uname -m) in
        x86_64) processor=x64 ;;
        arm64 | aarch64) processor=arm64 ;;
        *) return 1 ;;
    esac
    say "Installing Node.js $NODE_DOWNLOAD into $CACHE/node"
    local release=https://nodejs.org/dist/v$NODE_DOWNLOAD
    fetch_checked "$release/node-v$NODE_DOWNLOAD-$system-$processor.tar.gz" "$release/SHASUMS256.txt" \
        "$CACHE/node" --strip-components 1 && hash -r
}

need_node_packages() {
    if ! have npm || ! is_at_least "$(node -p process.versions.node)" $NODE_LEAST; then
        download_node || fail "Node.js $NODE_LEAST or later is needed, with npm."
    fi
    if ! cmp -s package-lock.json node_modules/.installed-lock; then
        say "Installing the packages of package.json into node_modules"
        npm ci --no-audit --no-fund >&2 || fail "npm could not install them."
        cp package-lock.json node_modules/.installed-lock
    fi
}

# need_python_package MODULE [PACKAGE]: installs into a virtual environment in the cache.
need_python_package() {
    local python=$CACHE/python/bin/python
    "$python" -c "import $1" 2>/dev/null && return
    say "Installing ${2:-$1} into $CACHE/python"
    python3 -m venv "$CACHE/python" || { apt_install python3-venv && python3 -m venv "$CACHE/python"; } ||
        fail "Python 3 is needed, with its venv module."
    "$python" -m pip install --disable-pip-version-check "${2:-$1}" >&2
}

find_chromium() {
    local candidate
    for candidate in chromium chromium-browser google-chrome google-chrome-stable \
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" \
        "/Applications/Chromium.app/Contents/MacOS/Chromium" \
        "$(node -p 'require("playwright-core").chromium.executablePath()')"; do
        command -v "$candidate" && return
    done
    return 1
}

# Exports CHROMIUM, the browser that tests and benchmarks drive.
need_chromium() {
    need_node_packages
    if [ -z "${CHROMIUM:-}" ] && ! CHROMIUM=$(find_chromium); then
        # Ubuntu's package is a snap, which cannot read the temporary files of the tests.
        if ! { grep -qsx 'ID=debian' /etc/os-release && apt_install chromium fonts-dejavu-core; }; then
            say "Installing Playwright's Chromium"
            playwright-core install chromium >&2 || true
        fi
        CHROMIUM=$(find_chromium) || fail "Chromium is missing. Install it, or set CHROMIUM to its path."
    fi
    export CHROMIUM
}

find_firefox() {
    local candidate
    for candidate in firefox-esr firefox "/Applications/Firefox.app/Contents/MacOS/firefox"; do
        command -v "$candidate" && return
    done
    return 1
}

# Exports FIREFOX, the second browser of the tests.
need_firefox() {
    if [ -z "${FIREFOX:-}" ] && ! FIREFOX=$(find_firefox); then
        if have brew; then
            say "Installing with Homebrew: firefox"
            brew install --cask firefox >&2 || true
        else
            apt_install firefox-esr || apt_install firefox || true
        fi
        FIREFOX=$(find_firefox) || fail "Firefox is missing. Install it, or set FIREFOX to its path."
    fi
    export FIREFOX
}
