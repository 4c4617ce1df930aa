#include "sipigw/isup/variant.hpp"

namespace sipigw::isup {
namespace {

using enum MessageType;
using Code = ParameterCode;

// A variable parameter must be long enough for its fields; the procedures judge their values.
constexpr MandatoryParameter connection{Code::nature_of_connection_indicators, 1};
constexpr MandatoryParameter forward{Code::forward_call_indicators, 2};
constexpr MandatoryParameter category{Code::calling_partys_category, 1};
constexpr MandatoryParameter called{Code::called_party_number, 2};
constexpr MandatoryParameter cause{Code::cause_indicators, 2};
constexpr MandatoryParameter facility{Code::facility_indicator, 1};
constexpr MandatoryParameter range{Code::range_and_status, 1};

/// Higher codes are for national use (Q.763 1.11).
constexpr Code last_itu_parameter = Code::generic_digits;

void define(Variant& variant, std::initializer_list<MessageType> types,
            const std::optional<MessageFormat>& format) {
  for (const MessageType type : types) {
    variant.formats[static_cast<std::size_t>(type)] = format;
  }
}

void define(Variant& variant, std::initializer_list<MessageType> types,
            std::vector<MandatoryParameter> fixed, std::vector<MandatoryParameter> variable,
            Tail tail = Tail::optional_part) {
  define(variant, types, MessageFormat{std::move(fixed), std::move(variable), tail});
}

void know_parameters_up_to(Variant& variant, Code last) {
  for (std::uint8_t code = 1; code <= static_cast<std::uint8_t>(last); ++code) {
    variant.parameters[code] = name(Code{code}) != "unknown";
  }
}

// Q.763 Tables 21 to 53
Variant make_itu() {
  Variant v{.name = "itu", .cic_octets = 2, .cic_mask = 0x0FFF};
  know_parameters_up_to(v, last_itu_parameter);
  define(v, {iam}, {connection, forward, category, {Code::transmission_medium_requirement, 1}},
         {called});
  define(v, {sam}, {}, {{Code::subsequent_number, 1}});
  define(v, {acm, con}, {{Code::backward_call_indicators, 2}}, {});
  define(v, {cpg}, {{Code::event_information, 1}}, {});
  define(v, {rel, cfn}, {}, {cause});
  define(v, {sus, res}, {{Code::suspend_resume_indicators, 1}}, {});
  define(v, {inr}, {{Code::information_request_indicators, 2}}, {});
  define(v, {inf}, {{Code::information_indicators, 2}}, {});
  define(v, {far, faa}, {facility}, {});
  define(v, {frj}, {facility}, {cause});
  define(v, {usr}, {}, {{Code::user_to_user_information, 1}});
  define(v, {anm, rlc, fot, upt, upa, fac, nrm, idr, irs, sgm, lop, apm, pri, sdn}, {}, {});
  define(v, {cot}, {{Code::continuity_indicators, 1}}, {}, Tail::nothing);
  define(v, {blo, bla, ubl, uba, ccr, lpa, olm, rsc, ucic}, {}, {}, Tail::nothing);
  define(v, {cgb, cgba, cgu, cgua}, {{Code::circuit_group_supervision_message_type, 1}}, {range},
         Tail::nothing);
  define(v, {grs, gra, cqm}, {}, {range}, Tail::nothing);
  define(v, {cqr}, {}, {range, {Code::circuit_state_indicator, 1}}, Tail::nothing);
  define(v, {pam}, {}, {}, Tail::embedded_message);
  define(v, {crg}, {}, {}, Tail::national_format);
  return v;
}

Variant make_ansi() {
  Variant v = itu();
  v.name = "ansi";
  v.cic_mask = 0x3FFF;
  v.parameter_set = ParameterSet::ansi;
  v.max_group_size = 24;
  v.acknowledges_loop = true;
  v.answers_without_acm = true;
  v.narrowband_size = 265;
  know_parameters_up_to(v, Code::network_transport);
  define(v, {upt, upa}, std::nullopt);
  define(v, {iam}, {connection, forward, category}, {{Code::user_service_information, 2}, called});
  define(v, {rlc, cra, cvt}, {}, {}, Tail::nothing);
  define(v, {grs, gra, cqm}, {}, {range}, Tail::optional_part_or_nothing);
  define(v, {crm}, {connection}, {}, Tail::nothing);
  define(v, {cvr},
         {{Code::circuit_validation_response, 1}, {Code::circuit_group_characteristics, 1}}, {});
  define(v, {exm}, {}, {}, Tail::optional_part_or_nothing);
  return v;
}

Variant make_bicc() {
  Variant v = itu();
  v.name = "bicc";
  v.cic_octets = 4;
  v.cic_mask = 0xFFFFFFFF;
  v.is_bicc = true;
  // These belong to ISUP alone.
  define(v, {blo, bla, ubl, uba, ccr, lpa, olm, pam, upt, upa}, std::nullopt);
  return v;
}

}  // namespace

const Variant& itu() {
  static const Variant variant = make_itu();
  return variant;
}

const Variant& ansi() {
  static const Variant variant = make_ansi();
  return variant;
}

const Variant& bicc() {
  static const Variant variant = make_bicc();
  return variant;
}

}  // namespace sipigw::isup
