"""The paper's space with the eigenfunction's singular powers added. See docs/proofs-enriched.md."""
