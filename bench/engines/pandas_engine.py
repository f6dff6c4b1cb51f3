"""Runs one job in pandas, as measure.cjs does in Node. The result goes to raw files, one for each column."""
import gc
import hashlib
import json
import string
import sys
import time

import numpy as np
import pandas as pd

job = json.loads(sys.argv[1])
LEVELS = [np.arange(1000), np.arange(20), list(string.ascii_letters)]
SHUFFLE = np.arange(1000 * 20 * 52) * 642_757 % (1000 * 20 * 52)


def load(table):
    dtypes = {name: object if dtype == "string" else dtype for name, dtype in zip(table["names"], table["dtypes"])}
    return pd.read_csv(table["file"] + ".csv", dtype=dtypes, keep_default_na=False, float_precision="round_trip")


def product():
    return pd.MultiIndex.from_product(LEVELS)


def digest(_):
    joined = left.iloc[:, 0].str.cat(left.iloc[:, 1:], sep=":")
    return joined.map(lambda text: hashlib.sha256(text.encode()).hexdigest())


def warm():
    index = product()
    keys = list(index[SHUFFLE[:1000]])
    index.get_loc(keys[0])
    report["bytesPerRow"] = index.memory_usage(deep=True) / len(index)
    return index, keys


def status(field):
    with open("/proc/self/status", encoding="ascii") as lines:
        return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(field))


left, right = ([load(table) for table in job["tables"]] + [None, None])[:2]
hash_rows = (None, lambda _: pd.util.hash_pandas_object(left, index=False))
operations = {
    "digest": (None, digest),
    "hash": hash_rows,
    "hashPandas": hash_rows,
    "filter": (None, lambda _: left.merge(right.drop_duplicates(), on=job["on"])),
    "join": (None, lambda _: left.merge(right, on=job["on"], how=job.get("how", "inner"))),
    "distinct": (None, lambda _: pd.unique(left["k"])),
    "firstLookup": (product, lambda index: [index.get_loc((999, 19, "Z"))]),
    "warmLookups": (warm, lambda given: [given[0].get_loc(key) for key in given[1]]),
    "allLookups": (lambda: (product(), product()[SHUFFLE]), lambda given: given[0].get_indexer(given[1])),
}
if job["op"] not in operations:
    print("{}")
    sys.exit()
before, run = operations[job["op"]]

report = {"times": [], "version": pd.__version__, "columns": []}
with open("/proc/self/clear_refs", "w", encoding="ascii") as refs:
    refs.write("5")
base = status("VmRSS")
while len(report["times"]) < job["runs"] and (sum(report["times"]) < job["millis"]):
    result = None
    given = before and before()
    gc.collect()
    start = time.perf_counter()
    result = run(given)
    report["times"].append(1000 * (time.perf_counter() - start))
report["peak"] = status("VmHWM") - base

for number, (_, values) in enumerate(pd.DataFrame(result).items()):
    with open(f"{job['output']}.{number}", "wb") as file:
        file.write("\n".join(values).encode() if values.dtype == object else values.to_numpy().tobytes())
    report["columns"].append(str(values.dtype))
print(json.dumps(report))
