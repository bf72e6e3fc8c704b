# The steps that `build` and `check` share.

# Puts a Rust that can compile to WebAssembly on the path: the user's own, or else conda-forge's in `.toolchain`.
target=wasm32-unknown-unknown
export PATH="$PATH:$HOME/.cargo/bin"

has_target() {
    [ -d "$(rustc --print target-libdir --target "$target" 2>/dev/null)" ]
}

if ! has_target; then
    if [ ! -x .toolchain/bin/cargo ] && ! { timeout 60 rustup target add "$target" && has_target; }; then
        if ! command -v micromamba >/dev/null; then
            echo "error: Rust has no target $target, and neither rustup nor micromamba could add it" >&2
            exit 1
        fi
        micromamba create --quiet --yes --prefix "$PWD/.toolchain" --override-channels --channel conda-forge \
            rust=1.96 "rust-std-$target"
    fi
    has_target || export PATH="$PWD/.toolchain/bin:$PATH"
fi

install_packages() {
    [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --ignore-scripts
}

compile() {
    cargo build --manifest-path binding/Cargo.toml --target-dir binding/target --target "$target" --release --locked
}
