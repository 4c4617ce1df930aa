#pragma once

#include <string>
#include <string_view>

#include "sipigw/base/result.hpp"
#include "sipigw/isup/codes.hpp"

namespace sipigw::call {

/// Gives each circuit its name in the media gateway: "tdm/1/{cic}".
class TerminationTemplate {
 public:
  /// The error says how to mend the text.
  static Result<TerminationTemplate> parse(std::string_view text);

  std::string name_of(isup::Cic cic) const;

  bool operator==(const TerminationTemplate&) const = default;

 private:
  std::string text_;
};

}  // namespace sipigw::call
