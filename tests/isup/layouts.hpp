#pragma once

#include "sipigw/isup/codec.hpp"
#include "support/hex.hpp"

// One message of every type, with octets derived from the standard's tables.

namespace sipigw::isup {

struct LayoutExample {
  MessageType type;
  std::vector<std::pair<std::uint8_t, const char*>> parameters;
  const char* octets;
  const char* body = "";

  Message message() const {
    Message built(type);
    for (const auto& [code, contents] : parameters) {
      built.add(ParameterCode{code}, test::hex(contents));
    }
    return built.set_body(test::hex(body));
  }
};

// Q.763 Tables 4, 5 and 21 to 53
inline std::vector<LayoutExample> itu_layouts() {
  using enum MessageType;
  return {
      {iam,
       {{0x06, "10"}, {0x07, "2001"}, {0x09, "0a"}, {0x02, "03"}, {0x04, "03102143"}, {0x3D, "1f"}},
       "01 10 2001 0a 03 02 06 04 03102143 3d011f 00"},
      {sam, {{0x05, "8005"}}, "02 02 00 02 8005"},
      {inr, {{0x0E, "0100"}}, "03 0100 00"},
      {inf, {{0x0F, "2000"}, {0x09, "0a"}}, "04 2000 01 09010a 00"},
      {cot, {{0x10, "01"}}, "05 01"},
      {acm, {{0x11, "1614"}}, "06 1614 00"},
      {con, {{0x11, "1614"}}, "07 1614 00"},
      {fot, {}, "08 00"},
      {anm, {{0x11, "1614"}}, "09 01 11021614 00"},
      {rel, {{0x12, "8a91"}, {0x27, "01"}}, "0c 02 04 02 8a91 270101 00"},
      {sus, {{0x22, "01"}}, "0d 01 00"},
      {res, {{0x22, "00"}}, "0e 00 00"},
      {rlc, {}, "10 00"},
      {ccr, {}, "11"},
      {rsc, {}, "12"},
      {blo, {}, "13"},
      {ubl, {}, "14"},
      {bla, {}, "15"},
      {uba, {}, "16"},
      {grs, {{0x16, "1d"}}, "17 01 01 1d"},
      {cgb, {{0x15, "00"}, {0x16, "0205"}}, "18 00 01 02 0205"},
      {cgu, {{0x15, "01"}, {0x16, "0103"}}, "19 01 01 02 0103"},
      {cgba, {{0x15, "00"}, {0x16, "0103"}}, "1a 00 01 02 0103"},
      {cgua, {{0x15, "01"}, {0x16, "0103"}}, "1b 01 01 02 0103"},
      {far, {{0x18, "02"}}, "1f 02 00"},
      {faa, {{0x18, "02"}}, "20 02 00"},
      {frj, {{0x18, "02"}, {0x12, "809d"}}, "21 02 02 00 02 809d"},
      {lpa, {}, "24"},
      {pam, {}, "28 2c 01 00", "2c 01 00"},
      {gra, {{0x16, "080001"}}, "29 01 03 080001"},
      {cqm, {{0x16, "01"}}, "2a 01 01 01"},
      {cqr, {{0x16, "01"}, {0x26, "0c03"}}, "2b 02 03 01 01 02 0c03"},
      {cpg, {{0x24, "01"}}, "2c 01 00"},
      {usr, {{0x20, "0441"}}, "2d 02 00 02 0441"},
      {ucic, {}, "2e"},
      {cfn, {{0x12, "80e1fe"}}, "2f 02 00 03 80e1fe"},
      {olm, {}, "30"},
      {crg, {}, "31 aabb", "aabb"},
      {nrm, {{0x37, "10"}}, "32 01 370110 00"},
      {fac, {{0x33, "01"}}, "33 01 330101 00"},
      {upt, {}, "34 00"},
      {upa, {}, "35 00"},
      {idr, {{0x3B, "01"}}, "36 01 3b0101 00"},
      {irs, {{0x3C, "01"}}, "37 01 3c0101 00"},
      {sgm, {{0x2C, "fb"}}, "38 01 2c01fb 00"},
      {lop, {{0x43, "07"}}, "40 01 430107 00"},
      {apm, {{0x38, "81"}}, "41 01 380181 00"},
      {pri, {{0x38, "81"}}, "42 01 380181 00"},
      {sdn, {{0x05, "0021"}}, "43 01 05020021 00"},
  };
}

/// Where T1.113 differs.
inline std::vector<LayoutExample> ansi_layouts() {
  using enum MessageType;
  return {
      {iam,
       {{0x06, "10"},
        {0x07, "2001"},
        {0x09, "0a"},
        {0x1D, "8090a2"},
        {0x04, "03102143"},
        {0xEA, "3e"}},
       "01 10 2001 0a 03 06 0a 03 8090a2 04 03102143 ea013e 00"},
      {rlc, {}, "10"},
      {grs, {{0x16, "17"}}, "17 02 00 01 17"},
      {gra, {{0x16, "0702"}}, "29 02 00 02 0702"},
      {cqm, {{0x16, "01"}}, "2a 02 00 01 01"},
      {cra, {}, "e9"},
      {crm, {{0x06, "04"}}, "ea 04"},
      {cvr, {{0xE6, "01"}, {0xE5, "46"}}, "eb 01 46 00"},
      {cvt, {}, "ec"},
      {exm, {{0xE7, "2143"}}, "ed 01 e7022143 00"},
  };
}

}  // namespace sipigw::isup
