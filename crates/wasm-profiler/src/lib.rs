//! WebAssembly bindings of the dump profiler.
