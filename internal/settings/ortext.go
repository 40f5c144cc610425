package settings

import "reflect"

// OrText is a value of a study that is written either as a T, or as a selector, whose
// text the analysis interprets. Text is empty if Value is set.
type OrText[T any] struct {
	Value T
	Text  string
}

func (o *OrText[T]) alternatives() (reflect.Value, *string) {
	return reflect.ValueOf(&o.Value).Elem(), &o.Text
}

// orText returns the two alternatives of a field of type [OrText]. text is nil for any other field.
func (f field) orText() (value field, text *string) {
	o, ok := f.value.Addr().Interface().(interface {
		alternatives() (reflect.Value, *string)
	})
	if !ok {
		return f, nil
	}
	inner, text := o.alternatives()
	return f.with(inner), text
}
