"""Writes the Arrow files in this folder, as Polars and pandas save them. Run it from here."""
import polars as pl

texts = ["a", None, "a text too long to lie inside its view", "a"]
frame = pl.DataFrame({
    "x": [1.5, None, 3, -4],
    "n": [1, 2, 3, -4],
    "text": texts,
    "factor": pl.Series(texts, dtype=pl.Categorical),
    "flag": [True, False, None, True],
}, strict=False)
frame.write_ipc("polars.arrow")
frame.write_ipc("polars-zstd.arrow", compression="zstd")
frame.to_pandas().to_feather("pandas.arrow", compression="uncompressed")
