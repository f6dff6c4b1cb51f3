#include "join/labels.h"

#include <cmath>
#include <forward_list>

#include "binding/call.h"
#include "column/range.h"
#include "keys/search.h"

namespace hashframe {
namespace {

constexpr size_t kMaxSafe = (size_t{1} << 53) - 1;

void release(Napi::Env env, KeptTable& kept) {
  if (kept.table) Napi::MemoryManagement::AdjustExternalMemory(env, -static_cast<int64_t>(kept.table->bytes()));
  kept.table.reset();
}

// Finalizers wait for a turn of the event loop, which a tight loop never gives. So each build first frees the
// tables whose owners are gone, and takes the place of one.
size_t freeSlot(const Call& call) {
  std::vector<KeptTable>& tables = call.instance().tables;
  constexpr size_t kSweptAtOnce = 256;
  size_t& cursor = call.instance().sweepCursor;
  size_t slot = tables.size();
  for (size_t step = 0; step < std::min(tables.size(), kSweptAtOnce); step++) {
    const Napi::HandleScope scope(call.env());  // Looking at an owner keeps it alive until the scope ends.
    cursor = (cursor + 1) % tables.size();

    if (tables[cursor].table && !tables[cursor].owner.Value().IsEmpty()) continue;
    release(call.env(), tables[cursor]);
    slot = cursor;
  }
  if (slot == tables.size()) tables.emplace_back();
  return slot;
}

Napi::Value build(Call& call) {
  const Napi::Object owner = objectOf(call[1]);
  const size_t slot = freeSlot(call);
  const auto table = std::make_shared<const LabelTable>(call.settings(), call.columns(call[0]), flagOf(call[2]));
  call.instance().tables[slot] = {table, Napi::Reference<Napi::Object>::New(owner)};
  Napi::MemoryManagement::AdjustExternalMemory(call.env(), static_cast<int64_t>(table->bytes()));
  return call.record({{"table", call.result(slot)},
                      {"unique", Napi::Boolean::New(call.env(), table->keys().isUnique())},
                      {"bytes", call.result(table->bytes())}});
}

KeptTable& keptTable(const Call& call) {
  std::vector<KeptTable>& tables = call.instance().tables;
  const size_t slot = countOf(call[0], kMaxRows, "a table");
  require(slot < tables.size() && tables[slot].table, "there is no such table");
  return tables[slot];
}

Value dateValue(Napi::Value given) {
  require(given.IsDate(), "expected a Date", Fault::Type);
  const double millis = given.As<Napi::Date>().ValueOf();
  return std::isnan(millis) ? Value{} : Value::ofTicks(Tag::Datetime, static_cast<int64_t>(millis), 3);
}

// The arguments from `first` on, as values. A few of them take no allocation.
class Label {
 public:
  Label(const Call& call, size_t first) : count_(call.size() - std::min(call.size(), first)) {
    if (count_ > kInline) spilled_.resize(count_);
    for (size_t i = 0; i < count_; i++) (count_ > kInline ? spilled_[i] : inline_[i]) = read(call[first + i]);
  }

  const Value* values() const { return count_ > kInline ? spilled_.data() : inline_; }
  size_t count() const { return count_; }

 private:
  static constexpr size_t kInline = 4;

  Value read(Napi::Value given) {
    if (double number = 0; napi_get_value_double(given.Env(), given, &number) == napi_ok)
      return Value::ofDouble(number);
    bool lossless = false;
    switch (given.Type()) {
      case napi_string:
        return Value::ofBytes(Tag::String, Span::of(texts_.emplace_front(given.As<Napi::String>().Utf8Value())));
      case napi_bigint: return Value::ofInt(given.As<Napi::BigInt>().Int64Value(&lossless));
      case napi_boolean: return {Tag::Bool, static_cast<uint64_t>(flagOf(given))};
      case napi_null: return {};
      case napi_object: return dateValue(given);
      default: throw Error(Fault::Type, "expected a number, bigint, string, boolean, Date or null");
    }
  }

  size_t count_;
  Value inline_[kInline];
  std::vector<Value> spilled_;
  std::forward_list<std::string> texts_;
};

SortedRows sortedRows(Call& call) { return {call.columns(call[0]), flagOf(call[1])}; }

Napi::Value searchLabel(Call& call) {
  const SortedRows sorted = sortedRows(call);
  const Label label(call, 2);
  require(label.count() == sorted.columns.size(), "a label needs a value for each column");
  const Run run = findRun(sorted, label.values());
  return call.result(run.to == run.from + 1 ? static_cast<int32_t>(run.from)
                     : run.to == run.from   ? kAbsent
                                            : kRepeated);
}

Napi::Value findLabels(Call& call) {
  const Columns probe = call.columns(call[1]);
  const Block rows = call.context().allocate(Element::Int32, probe[0].length);
  keptTable(call).table->keys().find(call.settings(), probe, storeInto(rows.as<int32_t>()));
  return call.result(rows);
}

Napi::Value allowedCodes(Call& call) {
  return call.result(flagCodes(call.context(), call.columns(call[0]), byteListOf(call[1])));
}

Progression progression(const Call& call) {
  const auto whole = [](Napi::Value value) {
    double number = NAN;
    napi_get_value_double(value.Env(), value, &number);
    require(std::fabs(number) <= static_cast<double>(kMaxSafe), "a range needs safe integers");
    return static_cast<int64_t>(number);
  };
  const Progression range{whole(call[0]), whole(call[1])};
  require(range.step != 0, "a range needs a step");
  return range;
}

void exposeAll(Napi::Object exports) {
  expose(exports, "buildLabels", build);
  expose(exports, "findLabels", findLabels);
  expose(exports, "searchLabel", searchLabel);
  expose(exports, "flagCodes", allowedCodes);

  expose(exports, "releaseLabels", [](Call& call) {
    release(call.env(), keptTable(call));
    return call.env().Undefined();
  });

  expose(exports, "findLabel", [](Call& call) {
    const Label label(call, 1);
    return call.result(keptTable(call).table->findOne(call.settings(), label.values(), label.count()));
  });

  expose(exports, "findAllLabels", [](Call& call) {
    const std::shared_ptr<const LabelTable> table = keptTable(call).table;
    return call.result(table->findAll(call.context(), call.columns(call[1]), countOf(call[2], kMaxRows, "maxRows")));
  });

  expose(exports, "expandRuns", [](Call& call) {
    return call.result(expandRuns(call.context(), positionsOf(call[0]), positionsOf(call[1])));
  });

  expose(exports, "searchSorted", [](Call& call) {
    const Runs runs = findRuns(call.context(), sortedRows(call), call.columns(call[2]));
    return call.record({{"from", call.result(runs.from)}, {"to", call.result(runs.to)}});
  });

  expose(exports, "fillLabels", [](Call& call) {
    const FillOptions options{enumOf(call[3], Direction::Nearest, "direction"), countOf(call[4], kMaxRows, "limit"),
                              wordOf(call[5])};
    return call.result(fillRows(call.context(), sortedRows(call), call.columns(call[2]), options));
  });

  expose(exports, "rangeValues", [](Call& call) {
    const Positions positions =
        call[2].IsNumber() ? Positions{nullptr, countOf(call[2], kMaxRows, "count")} : positionsOf(call[2]);
    return call.result(rangeValues(call.context(), progression(call), positions));
  });

  expose(exports, "rangePositions", [](Call& call) {
    return call.result(
        rangePositions(call.context(), progression(call), countOf(call[2], kMaxSafe, "length"), call.column(call[3])));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
