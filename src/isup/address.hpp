#pragma once

#include "fields.hpp"
#include "sipigw/isup/numbers.hpp"

namespace sipigw::isup {

// The fields that most numbers share (Q.763 Figures 10 and 11).

inline Field plan_field(NumberingPlan& plan) {
  return {0x70, "numbering plan", plan, numbering_plans};
}

inline Field presentation_field(Presentation& presentation) {
  return {0x0C, "presentation", presentation, presentations};
}

inline Field screening_field(Screening& screening) {
  return {0x03, "screening", screening, screenings};
}

/// The nature of address, an octet of indicators, and the address signals.
void address_layout(Fields& fields, NatureOfAddress& nature,
                    std::initializer_list<Field> indicators, std::string& digits,
                    Meanings natures = natures_of_address);

}  // namespace sipigw::isup
