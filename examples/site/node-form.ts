import type { FormElement, FormHandler } from 'relway/html';
import type { Node } from './entities.js';

/** One element for two paths. */
const coordinates: FormElement<Node> = {
  name: 'coordinates',
  target: ['place.lat', 'place.lng'],
  description: 'Latitude and longitude, such as 38.72, -9.14',
  fromEntity: ({ place }) => place && `${place.lat}, ${place.lng}`,
  toEntity(value, { fail }) {
    if (value === '') return [null, null];
    const numbers = String(value)
      .split(',')
      .map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
    return numbers.length === 2 && numbers.every(Number.isFinite)
      ? numbers
      : fail('Coordinates must be two numbers with a comma between.');
  },
};

/** Two elements for one path. The first writes it from both values, and the second declines. */
const review: FormElement<Node>[] = [
  {
    name: 'reviewDate',
    target: 'reviewBy',
    control: 'date',
    fromEntity: ({ reviewBy }) => reviewBy?.toISOString().slice(0, 10),
    toEntity(date, { values: { reviewTime }, fail }) {
      if (date) return `${date}T${reviewTime || '00:00'}Z`;
      return reviewTime ? fail('A review time needs a date.') : null;
    },
  },
  {
    name: 'reviewTime',
    target: 'reviewBy',
    control: 'time',
    description: 'In UTC.',
    fromEntity: ({ reviewBy }) => reviewBy?.toISOString().slice(11, 16),
    toEntity: () => undefined,
  },
];

export const nodeForm: FormHandler<Node> = {
  build(form) {
    form.elements = form.elements.flatMap((element) => {
      if (element.name === 'place') return coordinates;
      return element.name === 'reviewBy' ? review : element;
    });
  },
};
