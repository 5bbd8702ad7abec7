package problem

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"strings"
)

func escapeXML(s string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(s))
	return escaped.String()
}

func osilLimit(v float64) string {
	return strings.NewReplacer("+Inf", "INF", "-Inf", "-INF").Replace(number(v))
}

func writeOSiL(w *bufio.Writer, p *Problem) error {
	fmt.Fprintf(w, "%s<osil xmlns=\"os.optimizationservices.org\">\n<instanceHeader><name>%s</name></instanceHeader>\n<instanceData>\n",
		xml.Header, escapeXML(p.Name))
	fmt.Fprintf(w, "<variables numberOfVariables=\"%d\">\n", len(p.Variables))
	for _, v := range p.Variables {
		kind := "C"
		if v.Integer {
			kind = "I"
		}
		fmt.Fprintf(w, "<var name=\"%s\" type=\"%s\" lb=\"%s\" ub=\"%s\"/>\n", escapeXML(v.Name), kind, osilLimit(v.Lower), osilLimit(v.Upper))
	}
	fmt.Fprintf(w, "</variables>\n<objectives numberOfObjectives=\"1\">\n<obj maxOrMin=\"%v\" constant=\"%s\" numberOfObjCoef=\"%d\">\n",
		p.Sense, number(p.Constant), len(p.Objective.Linear))
	for _, t := range p.Objective.Linear {
		fmt.Fprintf(w, "<coef idx=\"%d\">%s</coef>\n", t.Var, number(t.Coef))
	}
	fmt.Fprintf(w, "</obj>\n</objectives>\n<constraints numberOfConstraints=\"%d\">\n", len(p.Rows))
	var starts, indices, values, products strings.Builder
	terms, productCount := 0, 0
	for i, r := range append([]Row{{Expr: Expr{Quadratic: p.Objective.Quadratic}}}, p.Rows...) {
		if i > 0 {
			fmt.Fprintf(w, "<con name=\"%s\" lb=\"%s\" ub=\"%s\"/>\n", escapeXML(r.Name), osilLimit(r.Lower), osilLimit(r.Upper))
		}
		for _, t := range r.Linear {
			fmt.Fprintf(&indices, "<el>%d</el>\n", t.Var)
			fmt.Fprintf(&values, "<el>%s</el>\n", number(t.Coef))
		}
		for _, q := range r.Quadratic {
			fmt.Fprintf(&products, "<qTerm idx=\"%d\" idxOne=\"%d\" idxTwo=\"%d\" coef=\"%s\"/>\n", i-1, q.I, q.J, number(q.Coef))
		}
		terms, productCount = terms+len(r.Linear), productCount+len(r.Quadratic)
		fmt.Fprintf(&starts, "<el>%d</el>\n", terms)
	}
	fmt.Fprintln(w, "</constraints>")
	if terms > 0 {
		fmt.Fprintf(w, "<linearConstraintCoefficients numberOfValues=\"%d\">\n<start>\n%s</start>\n<colIdx>\n%s</colIdx>\n<value>\n%s</value>\n</linearConstraintCoefficients>\n",
			terms, &starts, &indices, &values)
	}
	if productCount > 0 {
		fmt.Fprintf(w, "<quadraticCoefficients numberOfQuadraticTerms=\"%d\">\n%s</quadraticCoefficients>\n", productCount, &products)
	}
	fmt.Fprintln(w, "</instanceData>\n</osil>")
	return nil
}
