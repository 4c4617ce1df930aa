#include "descriptor_text.hpp"

namespace sipigw::h248 {
namespace {

using Relation = Element::Relation;
using ValueForm = Element::ValueForm;

// In the order of Relation, after "none".
constexpr std::string_view relation_signs = "=><#";

bool is(const Word& word, const Keyword& keyword) {
  return word.kind == Word::Kind::keyword && word.text == keyword.long_form;
}

bool holds_lines(const Word& name) {
  return is(name, keyword::digit_map) || is(name, keyword::local) || is(name, keyword::remote);
}

Keywords keywords_of_values(const Word& name) {
  if (is(name, keyword::mode)) {
    return keyword::stream_modes;
  }
  if (is(name, keyword::service_states)) {
    return keyword::states;
  }
  const bool has_keywords = name.kind == Word::Kind::keyword &&
                            find_keyword(keyword::with_keyword_values, name.text) != nullptr;
  return has_keywords ? keyword::values : Keywords{};
}

Keywords keywords_of_children(const Word& name) {
  if (name.kind != Word::Kind::keyword) {
    return keyword::in_events_and_signals;
  }
  if (is(name, keyword::topology)) {
    return keyword::in_topology;
  }
  return is(name, keyword::mux) ? Keywords{} : keyword::in_descriptors;
}

Word read_word(Scanner& in, Keywords keywords, std::string_view what) {
  std::string_view text = in.word(what);
  if (!keywords.empty() && keyword::emergency_off_v2.is(text)) {
    text = keyword::emergency_off.long_form;
  }
  if (const Keyword* const found = find_keyword(keywords, text)) {
    return {std::string(found->long_form), Word::Kind::keyword};
  }
  return {std::string(text)};
}

void read_values(Scanner& in, Element& element) {
  const auto read_value = [&] {
    element.values.push_back(in.next_is('"')
                                 ? Word{std::string(in.quoted()), Word::Kind::quoted}
                                 : read_word(in, keywords_of_values(element.name), "a value"));
  };
  if (in.next_is('{')) {
    element.form = ValueForm::alternatives;
    in.braces(read_value);
    return;
  }
  const bool is_list = in.accept('[');
  read_value();
  if (!is_list) {
    return;
  }
  if (in.accept(':')) {
    element.form = ValueForm::range;
    read_value();
  } else {
    element.form = ValueForm::sublist;
    while (in.accept(',')) {
      read_value();
    }
  }
  in.expect(']');
}

Relation read_relation(Scanner& in) {
  for (std::size_t index = 0; index < relation_signs.size(); ++index) {
    if (in.accept(relation_signs[index])) {
      return static_cast<Relation>(index + 1);
    }
  }
  return Relation::none;
}

void write_keyword(Writer& out, std::string_view long_form) {
  if (out.version() < 3 && long_form == keyword::emergency_off.long_form) {
    out.token(keyword::emergency_off_v2);
    return;
  }
  for (const Keywords keywords : std::initializer_list<Keywords>{
           keyword::in_descriptors, keyword::in_events_and_signals, keyword::in_topology,
           keyword::values, keyword::stream_modes, keyword::states}) {
    if (const Keyword* const found = find_keyword(keywords, long_form)) {
      out.token(*found);
      return;
    }
  }
  out.text(long_form);
}

void write_word(Writer& out, const Word& word) {
  if (word.kind == Word::Kind::keyword) {
    write_keyword(out, word.text);
  } else if (word.kind == Word::Kind::quoted) {
    out.quoted(word.text);
  } else {
    out.text(word.text);
  }
}

void write_values(Writer& out, const Element& element) {
  struct Punctuation {
    std::string_view open, between, close;
  };
  // In the order of ValueForm.
  constexpr std::array<Punctuation, 4> forms{
      {{"", "", ""}, {"[", ",", "]"}, {"{", ",", "}"}, {"[", ":", "]"}}};
  const Punctuation& form = forms.at(static_cast<std::size_t>(element.form));
  out.text(form.open);
  for (const Word& value : element.values) {
    out.text(&value == element.values.data() ? "" : form.between);
    write_word(out, value);
  }
  out.text(form.close);
}

void write_element(Writer& out, const Element& element) {
  write_word(out, element.name);
  if (element.relation == Relation::equal) {
    out.equals();
  } else if (element.relation != Relation::none) {
    out.text(relation_signs.substr(static_cast<std::size_t>(element.relation) - 1, 1));
  }
  write_values(out, element);
  if (!element.has_body) {
    return;
  }
  if (is(element.name, keyword::digit_map)) {
    out.lines(trim(element.lines), false);
  } else if (holds_lines(element.name)) {
    out.lines(element.lines);
  } else {
    out.braces([&] { write_elements(out, element.children); });
  }
}

}  // namespace

Element read_element(Scanner& in, Keywords keywords) {
  Element element{.name = read_word(in, keywords, "a name")};
  element.relation = read_relation(in);
  const bool lines_follow = holds_lines(element.name) && in.next_is('{');
  if ((element.relation != Relation::none && !lines_follow) || in.next_is('[')) {
    read_values(in, element);
  }
  element.has_body = in.next_is('{');
  if (element.has_body && holds_lines(element.name)) {
    element.lines = in.lines();
  } else if (element.has_body) {
    element.children = read_elements(in, keywords_of_children(element.name));
  }
  return element;
}

std::vector<Element> read_elements(Scanner& in, Keywords keywords) {
  std::vector<Element> elements;
  in.braces([&] { elements.push_back(read_element(in, keywords)); });
  return elements;
}

void write_elements(Writer& out, const std::vector<Element>& elements) {
  for (const Element& element : elements) {
    write_element(out.item(), element);
  }
}

}  // namespace sipigw::h248
