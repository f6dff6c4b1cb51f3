{
  "target_defaults": {
    "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer"],
    "cflags_cc!": ["-fno-exceptions"],
    "xcode_settings": {
      "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
      "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
      "GCC_OPTIMIZATION_LEVEL": "3",
      "MACOSX_DEPLOYMENT_TARGET": "13.3"
    },
    "msvs_settings": {
      "VCCLCompilerTool": {"ExceptionHandling": 1, "AdditionalOptions": ["/U_HAS_EXCEPTIONS", "/DNOMINMAX"]}
    }
  },
  "targets": [
    {
      "target_name": "hashframe",
      "dependencies": ["codecs"],
      "sources": ["<!@(node scripts/native-inputs.cjs core binding)"],
      "include_dirs": ["native", "<!@(node scripts/native-inputs.cjs napi xxhash)"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags_cc": ["-O3", "-fvisibility=hidden", "-ffunction-sections", "-fdata-sections", "-ffp-contract=off"],
      "conditions": [
        # AWS Lambda's libstdc++ is older than the compiler's.
        ["OS=='linux'", {"ldflags": ["-static-libstdc++", "-Wl,--exclude-libs,ALL", "-Wl,--gc-sections"]}]
      ]
    },
    {
      # Apart, since LZ4 has an xxhash.h of its own.
      "target_name": "codecs",
      "type": "static_library",
      "sources": ["<!@(node scripts/native-inputs.cjs codecs codec-libraries)"],
      "include_dirs": ["native", "<!@(node scripts/native-inputs.cjs codec-headers)"],
      "defines": ["<!@(node scripts/native-inputs.cjs codec-defines)"],
      "cflags": ["-fvisibility=hidden", "-ffunction-sections", "-fdata-sections"],
      "cflags_c": ["-O2", "-w"]
    }
  ]
}
