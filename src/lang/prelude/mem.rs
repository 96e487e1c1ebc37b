#[intrinsic(swap)]
pub fn swap<T>(a: &mut T, b: &mut T) {}

pub fn replace<T>(place: &mut T, value: T) -> T {
    let old = *place;
    *place = value;
    old
}

pub fn take<T: Default>(place: &mut T) -> T {
    replace(place, T::default())
}

pub fn drop<T>(_: T) {}
