# shellcheck shell=bash
# Trunk and wasm-bindgen: the official programs where they can be downloaded, or else compiled here.
# Sourced after setup.sh.

TRUNK_VERSION=0.21.14
BINDGEN_VERSION=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
# A mirror of GitHub's releases, or "none" to compile the tools.
RELEASES=${ARNOLDI_RELEASES:-https://github.com}

# is_version PROGRAM VERSION
is_version() { [ "$("$1" --version 2>/dev/null | cut -d' ' -f2)" = "$2" ]; }

# download_tool NAME VERSION ARCHIVE SUFFIX: fails unless the archive's program runs on this machine.
# The archive's name with the suffix is that of its SHA-256 sum.
download_tool() {
    [ "$RELEASES" != none ] || return
    local folder program status=1
    folder=$(mktemp -d)
    if fetch_checked "$RELEASES/$3" "$RELEASES/$3$4" "$folder"; then
        program=$(find "$folder" -type f -name "$1")
        is_version "$program" "$2" && mkdir -p "$CACHE/bin" && mv "$program" "$CACHE/bin/" && status=0
    fi
    rm -rf "$folder"
    [ $status = 0 ] && say "Downloaded $1 $2 into $CACHE"
}

# release_platform LIBC: how releases name this machine. LIBC is for Linux on x86-64.
release_platform() {
    case "$(uname -s) $(uname -m)" in
        'Darwin arm64') echo aarch64-apple-darwin ;;
        'Darwin x86_64') echo x86_64-apple-darwin ;;
        'Linux x86_64') echo "x86_64-unknown-linux-$1" ;;
        *) echo "$(uname -m)-unknown-linux-gnu" ;;
    esac
}

# compile_tool NAME ARGUMENTS: the tools do little work, so they are built for a quick install.
compile_tool() {
    say "Compiling $1 into $CACHE. This takes some minutes, once"
    local folder status=0
    folder=$(mktemp -d)
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=4 \
        cargo install --force --locked --root "$CACHE" --target-dir "$folder" "${@:2}" >"$folder/log" 2>&1 || status=$?
    if [ $status = 0 ]; then say "Compiled $1"; else tail -n 40 "$folder/log" >&2; fi
    rm -rf "$folder"
    return $status
}

need_trunk() {
    is_version trunk $TRUNK_VERSION && return
    download_tool trunk $TRUNK_VERSION \
        "trunk-rs/trunk/releases/download/v$TRUNK_VERSION/trunk-$(release_platform gnu).tar.gz" .sha256 && return
    # Leaves out libdeflate's AVX-512 code, whose "evex512" attributes GCC 16 rejects.
    local flags='-DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_AVX512VNNI -DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_VPCLMULQDQ'
    # Zstandard, which is never run, compiles several times faster without its tuned variants.
    flags+=' -DZSTD_NO_INLINE -DZSTD_NO_INTRINSICS -DDYNAMIC_BMI2=0'
    # The default features are TLS and an update check. Trunk runs offline and needs neither.
    CFLAGS="${CFLAGS:-} $flags" compile_tool trunk trunk --version $TRUNK_VERSION --no-default-features
}

need_bindgen() {
    is_version wasm-bindgen "$BINDGEN_VERSION" && return
    grep -qF "\"=$BINDGEN_VERSION\"" scripts/bindgen/Cargo.toml ||
        fail "Set the versions in scripts/bindgen/Cargo.toml to $BINDGEN_VERSION, and update its Cargo.lock."
    local archive
    archive=wasm-bindgen-$BINDGEN_VERSION-$(release_platform musl).tar.gz
    download_tool wasm-bindgen "$BINDGEN_VERSION" \
        "wasm-bindgen/wasm-bindgen/releases/download/$BINDGEN_VERSION/$archive" .sha256sum ||
        compile_tool wasm-bindgen --path scripts/bindgen --example wasm-bindgen
}
