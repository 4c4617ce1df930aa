#include <fmt/core.h>

#include "decode.hpp"
#include "layout.hpp"
#include "sipigw/bicc/describe.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/isup/describe.hpp"

namespace sipigw::ctl {
namespace {

using ops::Json;

Json fields_of(const isup::ParameterDescription& parameter) {
  Json fields = Json::array();
  for (const auto& [name, number, meaning] : parameter.fields) {
    fields.add(Json::object({{"name", name},
                             {"value", number ? Json(*number) : Json(meaning)},
                             {"meaning", number ? Json::text_or_null(meaning) : Json()}}));
  }
  return Json::object({{"name", parameter.name},
                       {"code", static_cast<unsigned>(parameter.code)},
                       {"hex", parameter.hex},
                       {"malformed", parameter.malformed},
                       {"fields", fields}});
}

}  // namespace

Result<Json> decode_isup(const isup::Variant& variant, ByteView octets) {
  const auto decoded = isup::decode_with_cic(variant, octets);
  if (!decoded) {
    return Error{decoded.error().message};
  }
  const auto& [cic, message] = *decoded;
  Json parameters = Json::array();
  for (const isup::ParameterDescription& parameter : bicc::describe(variant, message)) {
    parameters.add(fields_of(parameter));
  }
  const bool is_known = variant.knows(message.type());
  return Json::object({{"variant", variant.name},
                       {"cic", cic.value},
                       {"type", is_known ? isup::name(message.type()) : "unknown"},
                       {"type_name", is_known ? isup::full_name(message.type()) : "unknown"},
                       {"type_code", static_cast<unsigned>(message.type())},
                       {"parameters", parameters}});
}

std::string isup_view(const Json& message) {
  std::string text =
      fmt::format("{} ({}, 0x{:02x}), CIC {}\n", cell(message["type"]), cell(message["type_name"]),
                  message["type_code"].number(), cell(message["cic"]));
  for (const Json& parameter : message["parameters"].items()) {
    text +=
        fmt::format("  {} (0x{:02x}): {}{}\n", cell(parameter["name"]), parameter["code"].number(),
                    cell(parameter["hex"]), parameter["malformed"].is_true() ? " (malformed)" : "");
    for (const Json& field : parameter["fields"].items()) {
      text += fmt::format("    {}: {}{}\n", cell(field["name"]), cell(field["value"]),
                          field["meaning"].is_null() ? "" : " (" + cell(field["meaning"]) + ")");
    }
  }
  return text;
}

}  // namespace sipigw::ctl
