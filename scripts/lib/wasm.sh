# shellcheck shell=bash
# The WebAssembly compiler, and the build of the site. Sourced after setup.sh.
#
# Cargo compiles src/bin/page.rs for size, with the SIMD flags of .cargo/config.toml; setting
# RUSTFLAGS overrides them. Trunk then runs wasm-bindgen and wasm-opt, hashes the files' names,
# writes index.html, and calls licences.js and single-file.sh.

. scripts/lib/tools.sh

WASM_TARGET=wasm32-unknown-unknown

has_wasm_target() { [ -d "$(rustc --print sysroot)/lib/rustlib/$WASM_TARGET" ]; }
has_debian_compiler() { [ -x /usr/bin/cargo-clippy ] && [ -d /usr/lib/rustlib/src/rust/library ]; }

# Sets $compiler to rustup, or to debian where rustup cannot download the target.
# The file use-debian-compiler in the cache remembers the latter; delete it to try rustup again.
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

# build_site release|dev: builds dist/, and leaves in $trunk_options how it did.
build_site() {
    local profile=wasm-$1
    trunk_options=(--offline --cargo-profile "$profile")
    if [ "$1" = release ]; then
        trunk_options+=(--release)
        # Less inlining takes a tenth off the download. Cargo adds these to .cargo/config.toml's flags.
        export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS='-Cllvm-args=-inline-threshold=10 -Cllvm-args=-inlinehint-threshold=60'
    fi
    need_wasm_compiler

    say "Compiling the page ($profile)"
    # Each of these leaves processors idle for a while, so they run side by side. A pipeline, unlike
    # background jobs, stops at Ctrl-C and fails when any of them does.
    need_trunk >&2 | need_bindgen >&2 | need_node_packages >&2 |
        (exec_with_wasm_compiler cargo build --target $WASM_TARGET --profile "$profile" --features page --bin page) ||
        fail "The site was not built. The cause is above."
    hash -r

    say "Bundling the site"
    # Trunk reads the metadata of every platform's dependencies, which it cannot fetch offline.
    (exec_with_wasm_compiler cargo fetch --quiet)
    (exec_with_wasm_compiler trunk build "${trunk_options[@]}")
}

# Trunk looks for its own updates unless told not to, and rejects the usual NO_COLOR=1.
export TRUNK_SKIP_VERSION_CHECK=true
[ -z "${NO_COLOR:-}" ] || export NO_COLOR=true
