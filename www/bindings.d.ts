/** What wasm-bindgen's glue defines for src/bin/page.rs. */
declare const wasm_bindgen: {
  (options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  initSync(options: { module: WebAssembly.Module }): unknown;
  start_page(spawnWorker: () => Worker): void;
  start_worker(): void;
};
