#include "support/tshark.hpp"

#include "sipigw/base/text.hpp"
#include "support/peer_program.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::test {
namespace {

/// A capture of Wireshark's "exported PDU" link type, in which each packet names its dissector.
Bytes capture_of(std::string dissector, const std::vector<Bytes>& messages) {
  constexpr std::uint32_t exported_pdu = 252;
  constexpr std::uint16_t dissector_name_tag = 12;
  dissector.resize((dissector.size() + 3) / 4 * 4, '\0');

  Bytes capture;
  ByteWriter writer(capture);
  for (const std::uint32_t word : {0xA1B2C3D4U, 0x00020004U, 0U, 0U, 0x40000U, exported_pdu}) {
    writer.u32(word);
  }
  for (const Bytes& message : messages) {
    const auto length = static_cast<std::uint32_t>(8 + dissector.size() + message.size());
    for (const std::uint32_t word : {0U, 0U, length, length}) {
      writer.u32(word);
    }
    writer.u16(dissector_name_tag);
    writer.u16(static_cast<std::uint16_t>(dissector.size()));
    writer.append(as_octets(dissector));
    writer.u32(0);  // end of options
    writer.append(message);
  }
  return capture;
}

}  // namespace

std::vector<TsharkFields> tshark_read(const std::string& dissector,
                                      const std::vector<Bytes>& messages,
                                      const std::vector<std::string>& fields,
                                      const std::vector<std::string>& preferences) {
  const ScratchFolder folder;
  const std::string capture = folder.write("in.pcap", as_text(capture_of(dissector, messages)));
  std::vector<std::string> command{"tshark", "-n", "-r", capture, "-Tfields", "-e_ws.malformed"};
  for (const std::string& field : fields) {
    command.push_back("-e" + field);
  }
  for (const std::string& preference : preferences) {
    command.push_back("-o" + preference);
  }
  const ProgramRun run = run_program(command);
  EXPECT_EQ(run.status, 0) << run.errors;

  const auto lines = split(run.output, '\n');
  EXPECT_EQ(lines.size(), messages.size() + 1) << run.output;
  std::vector<TsharkFields> packets(messages.size());
  for (std::size_t row = 0; row < packets.size() && row + 1 < lines.size(); ++row) {
    const auto columns = split(lines[row], '\t');
    EXPECT_EQ(columns.at(0), "") << "message " << row << ": " << to_hex(messages[row]);
    for (std::size_t column = 0; column < fields.size(); ++column) {
      packets[row][fields[column]] = columns.at(column + 1);
    }
  }
  return packets;
}

}  // namespace sipigw::test
