{
  "target_defaults": {
    "cflags_cc": ["-O3", "-fno-math-errno", "-ffp-contract=fast", "-Wall", "-Wextra"]
  },
  "targets": [
    {
      "target_name": "virga",
      "sources": ["dsp/kernels/native/addon.cc", "dsp/kernels/native/kernels.cc"],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "cflags_cc!": ["-fno-exceptions"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "VIRGA_BACK_END=kBaseline"],
      "conditions": [["target_arch=='x64'", { "dependencies": ["avx2", "avx512"] }]]
    }
  ],
  "conditions": [
    [
      "target_arch=='x64'",
      {
        "targets": [
          {
            "target_name": "avx2",
            "type": "static_library",
            "sources": ["dsp/kernels/native/kernels.cc"],
            "defines": ["VIRGA_BACK_END=kAvx2"],
            "cflags_cc": ["-mavx2", "-mfma"]
          },
          {
            "target_name": "avx512",
            "type": "static_library",
            "sources": ["dsp/kernels/native/kernels.cc"],
            "defines": ["VIRGA_BACK_END=kAvx512"],
            "cflags_cc": ["-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl", "-mfma"]
          }
        ]
      }
    ]
  ]
}
