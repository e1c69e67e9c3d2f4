version: 1
title: The 70 Ah core in twelve states
model: CoreInShell
steps:
  - reduce: {file: core.fmu, limit: 0.05 K}
