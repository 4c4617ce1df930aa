#include <algorithm>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "call/keeping/format.hpp"
#include "ops/http_request.hpp"
#include "services/xml.hpp"
#include "sip/transport/stream_framing.hpp"
#include "sipigw/base/text.hpp"
#include "sipigw/bicc/codecs.hpp"
#include "sipigw/bicc/describe.hpp"
#include "sipigw/bicc/ipbcp.hpp"
#include "sipigw/config/load.hpp"
#include "sipigw/h248/binary_codec.hpp"
#include "sipigw/isup/codec.hpp"
#include "sipigw/m3ua/codec.hpp"
#include "sipigw/mapping/pstn_xml.hpp"
#include "sipigw/ops/json.hpp"
#include "sipigw/sdp/stream.hpp"
#include "sipigw/sipmsg/body.hpp"
#include "sipigw/sipmsg/digest.hpp"
#include "sipigw/sipmsg/glance.hpp"
#include "sipigw/sipmsg/replies.hpp"
#include "sipigw/sipmsg/uri.hpp"
#include "store/blocked_format.hpp"
#include "target.hpp"

namespace sipigw::fuzz {

namespace {

constexpr std::string_view description =
    "v=0\no=- 1 1 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\nb=AS:64\nt=0 0\n"
    "m=audio 4000 RTP/AVP 8 97 101\na=rtpmap:97 AMR/8000\na=fmtp:97 mode-set=0,2,4,7\n"
    "a=rtpmap:101 telephone-event/8000\na=ptime:20\na=sendrecv\n";
constexpr std::string_view iam_in_hex =
    "010020010a00020907831003555501000a070313985555109928068310035555010101d4";
constexpr std::string_view elements_in_hex =
    "01828302028383 9c88 048d85 0585850205808005 07828304 09828301";
constexpr std::string_view pstn_document =
    R"(<?xml version="1.0"?><PSTN xmlns="http://uri.etsi.org/ngn/params/xml/simservs/pstn"><ProgressIndicator>)"
    "<ProgressOctet3><CodingStandard>00</CodingStandard><Location>0011</Location></ProgressOctet3>"
    "<ProgressOctet4><ProgressDescription>0000001</ProgressDescription></ProgressOctet4>"
    "</ProgressIndicator></PSTN>";
constexpr std::string_view h248_text =
    "MEGACO/2 "
    "<gw1>\nTransaction=1{Context=${Priority=3,Add=tdm/1/"
    "1{Media{LocalControl{Mode=SendReceive,tdmc/ec=on}},"
    "Events=1{g/cause,dd/ce{DigitMap={(0|1x.)}}},Signals{cg/rt{Duration=20}}},Add=rtp/"
    "${Media{Stream=1{Local{\nv=0\nc=IN IP4 $\n"
    "m=audio $ RTP/AVP "
    "8\n}}}}}}\nReply=2{Context=1{Subtract=rtp/1{Statistics{nt/os=1}},Error=431{\"no\"}}}\n"
    "Transaction=3{Context=-{ServiceChange=ROOT{Services{Method=Restart,Reason=\"901\",Version=2}},"
    "Notify=tdm/1/1{ObservedEvents=1{20260101T00000000:ct/cmp{res=success}}}}}";

ByteView view_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

void require(bool holds, const char* promise) {
  if (!holds) {
    throw std::logic_error(promise);
  }
}

std::string project_file(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(SIPIGW_SOURCE_DIR "/" + path).rdbuf();
  return content.str();
}

void read_isup(std::string_view input) {
  for (const isup::Variant* const variant : {&isup::itu(), &isup::ansi(), &isup::bicc()}) {
    if (const auto message = isup::decode(*variant, view_of(input))) {
      bicc::describe(*variant, *message);
      bicc::summary(*message);
      const auto octets = isup::encode(*variant, *message);
      require(!octets || isup::decode(*variant, *octets).ok(), "what is encoded can be decoded");
    }
  }
}

void read_bicc(std::string_view input) {
  if (const auto reading = bicc::decode(view_of(input))) {
    bicc::codec_list_for(bicc::formats_of(reading->elements.codec_list));
  }
  if (const auto message = bicc::decode_ipbcp(view_of(input))) {
    bicc::encode(*message);
  }
}

void read_m3ua(std::string_view input) {
  std::ignore = m3ua::next_frame(view_of(input));
  if (const auto message = m3ua::decode(view_of(input))) {
    m3ua::summary(*message);
    m3ua::encode(*message);
  }
}

void read_h248(std::string_view input) {
  if (const auto message = h248::decode_any(view_of(input))) {
    h248::encode_text(*message);
    h248::encode_binary(*message);
  }
}

bool has_nul(std::string_view text) {
  return text.find('\0') != std::string_view::npos;
}

void read_address(std::string_view value) {
  const auto address = sipmsg::NameAddress::parse(value);
  require(address || !sipmsg::NameAddress::parse_strictly(value), "leniency refuses no more");
  if (!address) {
    return;
  }
  const sipmsg::Message holder{.headers = {{"To", std::string(value)}}};
  require(holder.to_tag() == address->tag(), "both readers find the same tag");
  if (!has_nul(value) && value.find('\r') == std::string_view::npos) {
    const auto mended = sipmsg::NameAddress::parse_strictly(sipmsg::without_slips(value));
    require(mended && mended->tag() == address->tag() && mended->uri.user == address->uri.user &&
                mended->uri.host == address->uri.host,
            "a mended address is well formed, and has the same party and tag");
  }
}

void read_values(const sipmsg::Message& message) {
  std::ignore = std::tuple(sipmsg::body_parts(message), sipmsg::salvaged_parts(message),
                           sipmsg::Challenge::in(message), sipmsg::Privacy::of(message.headers),
                           sipmsg::Uri::parse(message.request_uri));
  for (const auto& [name, value] : message.headers) {
    read_address(value);
    const sipmsg::Headers as_addresses{{"Contact", value}};
    std::ranges::for_each(as_addresses.get_list("Contact"), read_address);
    for (const std::string_view item : sipmsg::split_list(value)) {
      std::ignore = std::tuple(sipmsg::Via::parse(item), sipmsg::CSeq::parse(item),
                               sipmsg::Reason::parse(item), sipmsg::TokenValue::parse(item));
    }
  }
}

void answer(sipmsg::Message request) {
  const auto via = sipmsg::top_via(request);
  if (!via) {
    return;
  }
  const Endpoint source = *Endpoint::parse("127.0.0.1:5070");
  sipmsg::note_source(request, *via, source);
  const auto noted = sipmsg::top_via(request);
  require(noted && noted->host == via->host && noted->branch() == via->branch(),
          "noting the source keeps the transaction");
  require(!noted->parameters.has("maddr") &&
              noted->parameters.get("received").value_or("127.0.0.1") == "127.0.0.1",
          "a Via names no other target than the source");
  const std::string text =
      sipmsg::reply_text(sipmsg::Message::response(sipmsg::Status::bad_request),
                         sipmsg::repeated_lines(request), "ours");
  const auto reply = sipmsg::parse(text);
  require(!has_nul(text), "a reply has no NUL");
  require(text.size() > sipmsg::max_message_size ||
              (reply && reply->body.empty() && reply->headers.size() <= request.headers.size() &&
               reply->headers.get_all("Via").size() == request.headers.get_all("Via").size()),
          "a reply is well formed, and has every Via and no header of the sender's making");
}

void read_sip(std::string_view input) {
  using Fault = sipmsg::Reading::Fault;
  std::ignore = sip::size_of_next(input);
  const auto [message, fault, cause] = sipmsg::read(input);
  require(cause.empty() == (fault == Fault::none), "a fault has its cause");
  require(sipmsg::parse(input).ok() == (fault == Fault::none), "parse() refuses every fault");
  require(std::ranges::all_of(cause, [](char c) { return c >= ' ' && c <= '~'; }),
          "a cause is fit for the log");
  require(message.headers.size() <= sipmsg::max_header_count, "the headers are limited");
  if (fault == Fault::not_sip) {
    return require(message == sipmsg::Message{}, "nothing is read of what is not SIP");
  }
  require(message.is_request() != message.method_text.empty(), "it has a method or a status");
  const std::string text = sipmsg::to_string(message);
  require(!has_nul(std::string_view(text).substr(0, text.size() - message.body.size())),
          "the head has no NUL");
  if (fault == Fault::none && text.size() <= sipmsg::max_message_size) {
    const auto again = sipmsg::parse(text);
    require(again && again->body == message.body && (has_nul(input) || *again == message),
            "what is written is read as the same");
  }
  read_values(message);
  answer(message);
}

void read_sdp(std::string_view input) {
  std::ignore = sdp::parse_alternatives(input);
  if (const auto session = sdp::parse(input)) {
    sdp::write(*session);
  }
}

void read_documents(std::string_view input) {
  std::ignore = services::XmlElement::parse(input, "PSTN");
  std::ignore = mapping::PstnXml::parse(input);
  std::ignore = ops::response_to(input, {{"/metrics", [] { return ops::HttpResponse{}; }}}, 512);
  if (const auto json = ops::Json::parse(input)) {
    require(ops::Json::parse(json->dump()).ok(), "what is dumped can be parsed");
  }
}

// Inputs may not name files.
void read_configuration(std::string_view input) {
  if (std::ranges::none_of(std::array{"include", "_file", "tls", "\\"}, [&](const char* word) {
        return input.find(word) != std::string_view::npos;
      })) {
    const config::Loaded loaded = config::parse(input, "/nonexistent/sipigw.yaml");
    require(loaded.config.has_value() == loaded.errors.empty(), "a refusal has a reason");
  }
}

void read_stored(std::string_view input) {
  call::StoredCall call;
  call::StoredRelation relation;
  trunk::SavedCircuit circuit;
  std::ignore = std::tuple(call::read_entry(view_of(input), call, {}),
                           call::read_entry(view_of(input), relation),
                           call::read_entry(view_of(input), circuit));
  std::vector<store::BlockedCircuits::Entry> blocked;
  std::ignore = store::read_blocked_circuits(std::istringstream(std::string(input)), blocked);
  store::write_blocked_circuits(blocked);
}

std::vector<std::string> stored_seeds() {
  std::istringstream sample(project_file("tests/call/stored/version-1.txt"));
  std::vector<std::string> entries{"sipigw blocked circuits, format 1\nhardware 1-3,7 pstn\n"};
  for (std::string key, value; sample >> key >> value;) {
    entries.push_back(octets_of(value));
  }
  return entries;
}

}  // namespace

std::string octets_of(std::string_view hex) {
  return std::string(as_text(*from_hex(hex)));
}

std::string wire_of(std::string_view text) {
  std::string wire;
  for (const char each : text) {
    wire.append(each == '\n' ? 1 : 0, '\r') += each;
  }
  return wire;
}

std::vector<std::string> sip_seeds() {
  const std::string invite =
      "INVITE sip:+49305550007;isub=12;rn=+4930;npdi@127.0.0.1;user=phone;cause=302 SIP/2.0\n"
      "Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK$;rport\nFrom: \"A\" <sip:a@b>;tag=$\n"
      "To: <tel:+49305550100>\nCall-ID: $\nCSeq: 1 INVITE\nContact: "
      "<sip:127.0.0.1:5070>\nMax-Forwards: 70\n"
      "Record-Route: <sip:127.0.0.1:5070;lr>\nP-Asserted-Identity: "
      "<tel:+49895550199;cpc=payphone>\n"
      "Privacy: id\nSupported: timer, from-change, histinfo\nSession-Expires: 90\n"
      "History-Info: "
      "<sip:+4930111@a;user=phone?Privacy=history>;index=1,<sip:+4930222@a;user=phone;cause=486>;"
      "index=1.1;mp=1\n"
      "Diversion: <tel:+4930333>;reason=no-answer;counter=2\nUser-to-User: "
      "0401;encoding=hex;purpose=isdn-uui\n"
      "Resource-Priority: ets.0\nReason: Q.850;cause=16\n"
      "Proxy-Authenticate: Digest realm=\"a\", nonce=\"b\", qop=\"auth\"\n";
  const std::string parts =
      invite +
      "Content-Type: multipart/mixed;boundary=b\n\n--b\nContent-Type: application/sdp\n\n" +
      std::string(description) + "\n--b\nContent-Type: application/";
  const std::string end = wire_of("\n--b--\n");
  return {wire_of(invite + "Content-Type: application/sdp\n\n" + std::string(description)),
          wire_of("BYE sip:a@b SIP/2.0\nv: SIP/2.0/UDP a;maddr=b;x=\"y,z\", SIP/2.0/TCP [::1]:1\n"
                  "f: Doe, \"J <sip:a@b> x;y=\"z;tag=1\nt: sip:c@d\n ;tag=\"2\"\n"
                  "History-Info: <tel:+1?Reason=SIP;text=\"a>, b\"&Privacy=history>;index=1\n"
                  "c: multipart/mixed;boundary=b\nl: 13\n\n--b\n\nx\n--b"),
          wire_of(parts + "ISUP;version=itu-t92+\n\n") +
              octets_of("010020010a0002000703100355550070") + end,
          wire_of(parts + "vnd.etsi.pstn+xml\n\n" + std::string(pstn_document)) + end,
          wire_of(parts + "vnd.etsi.cug+xml\n\n<cug><networkIndicator>0049</"
                          "networkIndicator><cugInterlockBinaryCode>"
                          "0001</cugInterlockBinaryCode><cugCommunicationIndicator>11</"
                          "cugCommunicationIndicator></cug>") +
              end};
}

std::vector<Target> parser_targets() {
  const std::string ipbcp =
      octets_of("2020") + wire_of(
                              "v=0\no=- 0 0 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\nt=0 0\n"
                              "a=ipbcp:1 Request\nm=audio 4000 RTP/AVP 8\n");
  const h248::Message transactions = *h248::decode_text(h248_text);
  return {{"isup",
           read_isup,
           {octets_of(iam_in_hex), octets_of("0c0200028a90"), octets_of("1801010207ff"),
            octets_of("410178098581c0000001828302 00")}},
          {"bicc", read_bicc, {octets_of(elements_in_hex), ipbcp}},
          {"m3ua",
           read_m3ua,
           {octets_of("01000101000000240006000800000001 0210001400000065000000ca0502000101001000"),
            octets_of("01000201000000100012000800000065"),
            octets_of("010009010000001c 02070014 020a000800000001 020b000800000065")}},
          {"h248-text", read_h248, {std::string(h248_text)}},
          {"h248-binary", read_h248, {std::string(as_text(h248::encode_binary(transactions)))}},
          {"sip", read_sip, sip_seeds()},
          {"sdp", read_sdp, {wire_of(description)}},
          {"documents",
           read_documents,
           {std::string(pstn_document), "GET /metrics?a=b HTTP/1.1\r\nHost: a\r\n\r\n",
            R"({"command": "calls", "limit": [1, 2.5, null, "\u00e4"]})"}},
          {"configuration",
           read_configuration,
           {project_file("config/examples/bicc-core.yaml"),
            project_file("config/examples/ansi-trunk.yaml")}},
          {"stored", read_stored, stored_seeds()}};
}

}  // namespace sipigw::fuzz
