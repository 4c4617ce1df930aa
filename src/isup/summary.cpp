#include <fmt/core.h>

#include "meanings.hpp"
#include "sipigw/isup/cause.hpp"
#include "sipigw/isup/describe.hpp"
#include "sipigw/isup/indicators.hpp"
#include "sipigw/isup/numbers.hpp"
#include "sipigw/isup/supervision.hpp"

namespace sipigw::isup {
namespace {

void add_numbers(std::string& line, const Message& message) {
  if (const auto called = message.get<CalledPartyNumber>()) {
    line += " called=" + called->digits;
  }
  if (const auto subsequent = message.get<SubsequentNumber>()) {
    line += " digits=" + subsequent->digits;
  }
  if (const auto calling = message.get<CallingPartyNumber>()) {
    if (calling->presentation == Presentation::allowed) {
      line += " calling=" + calling->digits;
    } else {
      line += calling->presentation == Presentation::not_available ? " calling=unavailable"
                                                                   : " calling=withheld";
    }
  }
}

void add_progress(std::string& line, const Message& message) {
  if (const auto information = message.get<EventInformation>()) {
    const auto event = static_cast<std::uint8_t>(information->event);
    const std::string_view meaning = events.of(event);
    line += meaning.empty() ? fmt::format(" event={}", event) : fmt::format(" {}", meaning);
  } else if (const auto backward = message.get<BackwardCallIndicators>();
             backward && backward->called_party_status == CalledPartyStatus::subscriber_free) {
    line += " subscriber free";
  }
  if (const auto indicators = message.get<CauseIndicators>()) {
    line += fmt::format(" cause={} {}", static_cast<unsigned>(indicators->cause),
                        name(indicators->cause));
  }
}

void add_supervision(std::string& line, const Message& message) {
  if (const auto range = message.get<RangeAndStatus>()) {
    line += fmt::format(" circuits={}", range->circuits());
  }
  if (const auto continuity = message.get<ContinuityIndicators>()) {
    line += continuity->value ? " successful" : " failed";
  }
}

}  // namespace

std::string summary(const Message& message) {
  std::string line(name(message.type()));
  if (line == "unknown") {
    line += fmt::format(" type={}", static_cast<unsigned>(message.type()));
  }
  add_numbers(line, message);
  add_progress(line, message);
  add_supervision(line, message);
  return line;
}

}  // namespace sipigw::isup
