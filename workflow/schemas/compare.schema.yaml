description: >-
  Rival methods to fit beside the model. `[graphr]` adds GraphR's β and edges, the same ranked GSEA on its β, and
  a section of the report that sets its enriched sets beside the model's. It takes its seed from `model.seed`.
type: array
items:
  enum: [graphr]
  hint: "Only GraphR has a β to compare: write `compare: [graphr]`. The other rivals run through `nexon.peers.fit`."
hint: "Write it as a list: `compare: [graphr]`."
uniqueItems: true
default: []
