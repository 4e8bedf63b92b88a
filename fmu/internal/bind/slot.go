package bind

import (
	"reflect"
	"unsafe"
)

// Slot points to one variable.
type Slot struct {
	at   unsafe.Pointer
	kind reflect.Kind
}

// SlotOf points to an addressable value.
func SlotOf(v reflect.Value) Slot { return Slot{unsafe.Pointer(v.UnsafeAddr()), v.Kind()} }

// Address returns where the variable lies.
func (s Slot) Address() uintptr { return uintptr(s.at) }

// IsReal reports whether the variable is a Real.
func (s Slot) IsReal() bool { return s.kind == reflect.Float64 }

// Real points to the value of a Real variable.
func (s Slot) Real() *float64 { return (*float64)(s.at) }

// Boolean points to the value of a Boolean variable.
func (s Slot) Boolean() *bool { return (*bool)(s.at) }

// Text points to the value of a String variable.
func (s Slot) Text() *string { return (*string)(s.at) }

// Integer returns the value of an Integer variable. Every platform of ours has 64 bits.
func (s Slot) Integer() int {
	switch s.kind {
	case reflect.Int32:
		return int(*(*int32)(s.at))
	case reflect.Uint32:
		return int(*(*uint32)(s.at))
	case reflect.Int16:
		return int(*(*int16)(s.at))
	case reflect.Uint16:
		return int(*(*uint16)(s.at))
	case reflect.Int8:
		return int(*(*int8)(s.at))
	case reflect.Uint8:
		return int(*(*uint8)(s.at))
	}
	return *(*int)(s.at)
}

// SetInteger sets an Integer variable.
func (s Slot) SetInteger(value int32) {
	switch s.kind {
	case reflect.Int32, reflect.Uint32:
		*(*int32)(s.at) = value
	case reflect.Int16, reflect.Uint16:
		*(*int16)(s.at) = int16(value)
	case reflect.Int8, reflect.Uint8:
		*(*int8)(s.at) = int8(value)
	default:
		*(*int)(s.at) = int(value)
	}
}
