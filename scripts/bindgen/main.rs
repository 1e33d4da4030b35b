//! `bindgen MODULE.wasm NAME FOLDER` writes `NAME_bg.wasm` and its glue, `NAME.js`.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, name, folder] = arguments.as_slice() else {
        return Err("usage: bindgen MODULE.wasm NAME FOLDER".into());
    };
    Bindgen::new()
        .input_path(module)
        .out_name(name)
        .no_modules(true)?
        .typescript(false)
        .omit_default_module_path(true)
        .generate(folder)?;
    Ok(())
}
