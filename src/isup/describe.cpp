#include "sipigw/isup/describe.hpp"

#include "catalogue.hpp"
#include "fields.hpp"
#include "sipigw/isup/codec.hpp"

namespace sipigw::isup {
namespace {

using Describer = bool (*)(Fields&);
using Describers = std::array<Describer, 256>;

template <TypedParameter T>
bool run_layout(Fields& fields) {
  T value;
  return fields.run(detail::Layout(value));
}

template <TypedParameter... Types>
constexpr Describers with(Describers table, ParameterList<Types...> /*list*/) {
  ((table[static_cast<std::size_t>(Types::code)] = run_layout<Types>), ...);
  return table;
}

constexpr Describers itu_describers = with({}, ItuParameters{});
constexpr Describers ansi_describers = with(itu_describers, AnsiParameters{});

ParameterDescription describe_parameter(const Variant& variant, RawParameter parameter) {
  ParameterDescription description{parameter.code, "unknown", to_hex(parameter.contents)};
  if (!variant.knows(parameter.code)) {
    return description;
  }
  const bool is_ansi = variant.parameter_set == ParameterSet::ansi;
  description.name =
      is_ansi && parameter.code == GenericAddress::code ? "generic address" : name(parameter.code);
  const Describers& describers = is_ansi ? ansi_describers : itu_describers;
  if (const Describer describer = describers[static_cast<std::size_t>(parameter.code)]) {
    Fields fields(parameter.contents, &description.fields);
    description.malformed = !describer(fields) || !parameter.valid;
  }
  return description;
}

std::vector<ParameterDescription> describe_contents(const Variant& variant,
                                                    const Message& message) {
  std::vector<ParameterDescription> descriptions;
  for (const RawParameter parameter : message) {
    descriptions.push_back(describe_parameter(variant, parameter));
  }
  if (!message.body().empty()) {
    descriptions.push_back({.name = "message body", .hex = to_hex(message.body())});
  }
  return descriptions;
}

}  // namespace

std::vector<ParameterDescription> describe(const Variant& variant, const Message& message) {
  const auto& format = variant.format(message.type());
  if (format && format->tail == Tail::embedded_message) {
    if (const auto embedded = decode(variant, message.body())) {
      auto descriptions = describe_contents(variant, *embedded);
      const FieldDescription type{"message type", message.body()[0],
                                  std::string(name(embedded->type()))};
      descriptions.insert(
          descriptions.begin(),
          {.name = "embedded message", .hex = to_hex(message.body()), .fields = {type}});
      return descriptions;
    }
  }
  return describe_contents(variant, message);
}

}  // namespace sipigw::isup
