package sample.base;

const LIMIT: int = 9;
enum Colour { red, `light blue` }
abstract type Shape { corners: int(0..*) }
