import { defineConfig } from "vite";

export default defineConfig({
  base: "./",
  build: {
    outDir: "../../../dist/runtime/console/site",
    emptyOutDir: true,
    assetsDir: "",
    assetsInlineLimit: 0,
    modulePreload: false,
  },
});
