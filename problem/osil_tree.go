package problem

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

const maxXMLDepth = 1000

// An element is a node of an XML file, with the line on which its tag ends.
type element struct {
	name       string
	attributes []xml.Attr
	text       string
	children   []*element
	line       int
}

func parseXML(content string) (*element, error) {
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimLeft(content, " \t")))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decoded already
	open := []*element{{}}
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return open[0], nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, errorAt(syntax.Line, "not well-formed XML, or cut short: %s", syntax.Msg)
		}
		if err != nil {
			return nil, errorAt(line, "%w", err)
		}
		parent := open[len(open)-1]
		switch t := token.(type) {
		case xml.StartElement:
			e := &element{name: t.Name.Local, attributes: t.Attr, line: line}
			parent.children = append(parent.children, e)
			if open = append(open, e); len(open) > maxXMLDepth {
				return nil, errorAt(line, "elements are nested deeper than the limit of %d", maxXMLDepth)
			}
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.children) == 0 && len(parent.text) < 1000 {
				parent.text += strings.TrimSpace(string(t))
			}
		}
	}
}

func (e *element) is(name string) bool { return strings.EqualFold(e.name, name) }

// child returns the first child of that name, or an empty element.
func (e *element) child(name string) *element {
	for _, c := range e.children {
		if c.is(name) {
			return c
		}
	}
	return &element{line: e.line}
}

// attribute returns an attribute's value, or otherwise.
func (e *element) attribute(name, otherwise string) string {
	for _, a := range e.attributes {
		if strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return otherwise
}
