version: 1
title: The 70 Ah core in twelve states
model: CoreInShell
parameters: {ocv: 3.3 V}
illustrative: [ocv]
steps:
  - reduce: {file: core.fmu, limit: 0.05 K}
