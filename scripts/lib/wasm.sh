# shellcheck shell=bash
# The WebAssembly compiler, Trunk and Trunk's helpers. Sourced after setup.sh.

WASM_TARGET=wasm32-unknown-unknown
TRUNK_VERSION=0.21.14
BINDGEN_VERSION=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)

has_wasm_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$WASM_TARGET" ]; }
has_debian_compiler() { [ -x /usr/bin/cargo-clippy ] && [ -d /usr/lib/rustlib/src/rust/library ]; }
has_bindgen() { [ "$(wasm-bindgen --version 2>/dev/null | cut -d' ' -f2)" = "$BINDGEN_VERSION" ]; }

# Sets $compiler to rustup, or to debian where rustup cannot download the target.
need_wasm_compiler() {
    need_rust
    compiler=rustup
    has_wasm_target && return
    if ! { [ -e "$CACHE/use-debian-compiler" ] && has_debian_compiler; }; then
        say "Installing the $WASM_TARGET target with rustup"
        rustup target add $WASM_TARGET && return
        say "rustup could not. Using Debian's compiler, which builds the standard library from source"
        has_debian_compiler || apt_install rustc-web cargo-web rust-web-src rust-web-clippy ||
            fail "No compiler for $WASM_TARGET. Get 'rustup target add $WASM_TARGET' to work, then run this again."
        mkdir -p "$CACHE"
        touch "$CACHE/use-debian-compiler"
    fi
    compiler=debian
}

# Replaces this shell with a command that sees the WebAssembly compiler as cargo and rustc.
exec_with_wasm_compiler() {
    # A folder of its own, since two compilers would keep rebuilding each other's output.
    export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$ROOT/target}/wasm
    if [ "$compiler" = debian ]; then
        local linker
        linker=$(rustc --print sysroot)/lib/rustlib/$(rustc -vV | sed -n 's/^host: //p')/bin/rust-lld
        export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$linker
        export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
        mkdir -p "$CACHE/debian"
        ln -s /usr/bin/{cargo,cargo-clippy,clippy-driver,rustc,rustdoc} "$CACHE/debian" 2>/dev/null || true
        export PATH="$CACHE/debian:$PATH"
    fi
    exec "$@"
}

# install_tool OPT_LEVEL ARGUMENTS: the tools do little work, so they are built for a quick install.
install_tool() {
    local level=$1
    shift
    say "Installing $1 into $CACHE. This takes some minutes, once"
    CARGO_PROFILE_RELEASE_OPT_LEVEL=$level CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
        cargo install --force --root "$CACHE" "$@"
    hash -r
}

need_trunk() {
    [ "$(trunk --version 2>/dev/null)" = "trunk $TRUNK_VERSION" ] || install_tool 0 trunk --version $TRUNK_VERSION --locked
}

# For machines where Trunk cannot download its helpers.
install_trunk_helpers() {
    has_bindgen || install_tool 1 wasm-bindgen-cli --version "$BINDGEN_VERSION" --bin wasm-bindgen
    need_node_packages
}

# build_site release|dev: builds dist/, and leaves in $trunk_options how it did.
build_site() {
    local profile=wasm-$1
    trunk_options=(--cargo-profile "$profile")
    if [ "$1" = release ]; then
        trunk_options+=(--release)
        # Less inlining takes a tenth off the download. Cargo adds these to .cargo/config.toml's flags.
        export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS='-Cllvm-args=-inline-threshold=10 -Cllvm-args=-inlinehint-threshold=60'
    fi
    need_wasm_compiler
    need_trunk
    [ "$compiler" = rustup ] || install_trunk_helpers

    say "Compiling the page ($profile)"
    (exec_with_wasm_compiler cargo build --target $WASM_TARGET --profile "$profile" --features page --bin page)
    say "Bundling the site"
    if ! { has_bindgen && have wasm-opt; }; then
        (exec_with_wasm_compiler trunk build "${trunk_options[@]}") && return
        say "Trunk failed, perhaps to download its helpers. Installing them from their registries"
        install_trunk_helpers
    fi
    # Trunk reads the metadata of every platform's dependencies, which it cannot fetch offline.
    (exec_with_wasm_compiler cargo fetch --quiet)
    trunk_options+=(--offline)
    (exec_with_wasm_compiler trunk build "${trunk_options[@]}")
}

# Trunk looks for its own updates unless told not to, and rejects the usual NO_COLOR=1.
export TRUNK_SKIP_VERSION_CHECK=true
[ -z "${NO_COLOR:-}" ] || export NO_COLOR=true
