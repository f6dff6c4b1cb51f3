#include "binding/call.h"

namespace hashframe {
namespace {

Napi::Value fail(const Napi::CallbackInfo& info, Fault fault, const char* message) {
  const Napi::Env env = info.Env();
  const Instance& instance = *env.GetInstanceData<Instance>();
  if (instance.makeError.IsEmpty()) throw Napi::Error::New(env, message);
  throw Napi::Error(
      env, instance.makeError.Call({Napi::Number::New(env, static_cast<int>(fault)), Napi::String::New(env, message)}));
}

}  // namespace

Call::Call(const Napi::CallbackInfo& info)
    : info_(info), instance_(*info.Env().GetInstanceData<Instance>()), context_{instance_.settings, this} {}

// JavaScript allocates, because there a failure can be caught, and the collector frees the array without an event-loop
// turn.
Block Call::allocate(Element element, size_t count, bool zeroed) {
  require(!instance_.allocate.IsEmpty(), "the addon has not been set up");
  const Napi::Value array =
      instance_.allocate.Call({result(element), result(count), Napi::Boolean::New(env(), zeroed)});
  Block block = typedArray(array, element, "an allocation");
  require(block.count == count, "an allocation has the wrong size");
  block.handle = static_cast<int>(allocated_.size());
  allocated_.push_back(array);
  return block;
}

Napi::Value Call::result(const Block& block) const {
  return block.exists() ? allocated_[static_cast<size_t>(block.handle)] : env().Undefined();
}

Napi::Value Call::result(const NewColumn& column) const {
  return record(
      {{"values", result(column.values)}, {"offsets", result(column.offsets)}, {"validity", result(column.validity)}});
}

Napi::Value Call::result(const Joined& joined) const {
  return record({{"rows", result(joined.rows)},
                 {"left", result(joined.left)},
                 {"right", result(joined.right)},
                 {"matched", result(joined.matched)},
                 {"strategy", result(joined.strategy)}});
}

Napi::Value Call::record(std::initializer_list<std::pair<const char*, Napi::Value>> fields) const {
  const Napi::Object object = Napi::Object::New(env());
  for (const auto& [name, value] : fields) object.Set(name, value);
  return object;
}

Napi::Value latin1(const Call& call, const std::string& bytes) {
  napi_value text = nullptr;
  require(napi_create_string_latin1(call.env(), bytes.data(), bytes.size(), &text) == napi_ok, "a cell is too large",
          Fault::Limit);
  return {call.env(), text};
}

void expose(Napi::Object exports, const char* name, Handler handler) {
  const auto guarded = [handler](const Napi::CallbackInfo& info) {
    try {
      Call call(info);
      return handler(call);
    } catch (const Error& error) {
      return fail(info, error.fault(), error.what());
    } catch (const std::bad_alloc&) {
      return fail(info, Fault::Limit, "out of memory; work in smaller batches, or give the process more");
    } catch (const std::length_error& error) {
      return fail(info, Fault::Limit, error.what());
    }
  };
  exports.Set(name, Napi::Function::New(exports.Env(), guarded, name));
}

}  // namespace hashframe
