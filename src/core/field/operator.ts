/** The tests that a list can make besides equality. */
export const OPERATORS = ['ne', 'lt', 'lte', 'gt', 'gte', 'in', 'null', 'contains', 'startsWith'] as const;

/** A test in the `where` of a list. */
export type Operator = (typeof OPERATORS)[number];

export type RangeOperator = 'lt' | 'lte' | 'gt' | 'gte';

export type OperatorList = readonly ('eq' | Operator)[];

export const EQUALITY_OPERATORS: OperatorList = ['eq', 'ne', 'in', 'null'];
export const ORDER_OPERATORS: OperatorList = [...EQUALITY_OPERATORS, 'lt', 'lte', 'gt', 'gte'];
export const TEXT_OPERATORS: OperatorList = [...ORDER_OPERATORS, 'contains', 'startsWith'];
