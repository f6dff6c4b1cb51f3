// One call from JavaScript: checks its arguments, lends the core memory for results, and converts them.
#pragma once

#include <napi.h>

#include <memory>
#include <utility>

#include "join/join.h"
#include "platform/error.h"

namespace hashframe {

class LabelTable;

// An index's table, and a weak reference to the object that stands for it in JavaScript.
struct KeptTable {
  std::shared_ptr<const LabelTable> table;
  Napi::Reference<Napi::Object> owner;
};

// One for each Node environment, so worker threads share nothing.
struct Instance {
  Settings settings;
  std::vector<KeptTable> tables;
  size_t sweepCursor = 0;
  Napi::FunctionReference allocate;
  Napi::FunctionReference makeError;
};

class Call final : public Output {
 public:
  explicit Call(const Napi::CallbackInfo& info);

  Napi::Env env() const { return info_.Env(); }
  Napi::Value operator[](size_t at) const { return info_[at]; }
  size_t size() const { return info_.Length(); }
  Instance& instance() const { return instance_; }
  const Context& context() const { return context_; }
  const Settings& settings() const { return context_.settings; }

  // Any JavaScript that runs, a getter too, could free a buffer. Descriptors are the library's own plain objects.
  Column column(Napi::Value descriptor);
  Columns columns(Napi::Value list, bool sameLength = true);

  Block allocate(Element element, size_t count, bool zeroed) override;
  Napi::Value result(const Block& block) const;
  Napi::Value result(const NewColumn& column) const;
  Napi::Value result(const Joined& joined) const;

  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number> || std::is_enum_v<Number>>>
  Napi::Value result(Number number) const {
    return Napi::Number::New(env(), static_cast<double>(number));
  }

  template <class T>
  Napi::Value result(const std::vector<T>& items) const {
    Napi::Array array = Napi::Array::New(env(), items.size());
    for (uint32_t i = 0; i < items.size(); i++) array[i] = result(items[i]);
    return array;
  }

  Napi::Value record(std::initializer_list<std::pair<const char*, Napi::Value>> fields) const;

 private:
  Column columnAt(Napi::Value descriptor, bool isDictionary);

  const Napi::CallbackInfo& info_;
  Instance& instance_;
  Context context_;
  std::vector<std::unique_ptr<Column>> dictionaries_;
  std::vector<Napi::Value> allocated_;
};

// A view of a typed array of exactly this element type.
Block typedArray(Napi::Value value, Element element, const char* name);
Positions positionsOf(Napi::Value value);
Span bytesOf(Napi::Value value);
std::vector<Span> byteListOf(Napi::Value value);
std::vector<bool> flagsOf(Napi::Value value);
// Latin-1 keeps every byte, for the library to decode.
Napi::Value latin1(const Call& call, const std::string& bytes);
Type typeOf(Napi::Value value);
size_t countOf(Napi::Value value, size_t most, const char* name);
bool flagOf(Napi::Value value);
uint64_t wordOf(Napi::Value value);
Napi::Object objectOf(Napi::Value value);
Napi::Array arrayOf(Napi::Value value);

template <class Enum>
Enum enumOf(Napi::Value value, Enum last, const char* name) {
  return static_cast<Enum>(countOf(value, static_cast<size_t>(last), name));
}

using Handler = Napi::Value (*)(Call&);

// Adds a function to the addon. Whatever the core throws reaches JavaScript as one of the library's errors.
void expose(Napi::Object exports, const char* name, Handler handler);

// A file of bindings has one of these at its top level, whose function runs for each new environment.
struct Bindings {
  explicit Bindings(void (*add)(Napi::Object exports)) noexcept : add(add), next(std::exchange(first, this)) {}

  static inline const Bindings* first = nullptr;
  void (*add)(Napi::Object exports);
  const Bindings* next;
};

}  // namespace hashframe
