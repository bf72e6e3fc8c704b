//! The bundled files are embedded, so a change to them must rebuild the crate.

fn main() {
    println!("cargo::rerun-if-changed=specs");
    println!("cargo::rerun-if-changed=encodings");
}
